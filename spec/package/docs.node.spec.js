import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { anchorOf } from '../../docs/generator/anchor.js';
import { PAGES, proseOf } from '../support/docs.js';
import { expect } from '../support/index.js';

const anchorsOf = page =>
  readFileSync(page, 'utf8')
    .match(/(?<=^#+ ).*/gm)
    .map(anchorOf);

describe('the docs', () => {
  it('name only source and spec files that exist', () => {
    const named = PAGES.flatMap(
      page => readFileSync(page, 'utf8').match(/(?<=`)[\w-]+(\/[\w.-]+)+\.(ts|js|txt)(?=`)/g) ?? [],
    );
    const exists = file => ['.', 'lib', 'lib/core'].some(folder => existsSync(join(folder, file)));
    expect(named).to.include('stop/cancel.ts');
    expect(named.filter(file => !exists(file))).to.eql([]);
  });

  for (const page of PAGES) {
    const text = proseOf(page);

    it(`${page} links only to files that exist`, () => {
      const targets = [...text.matchAll(/\]\(([^)#]+)/g)].map(([, target]) => join(dirname(page), target));
      expect(targets.filter(target => !existsSync(target))).to.eql([]);
    });

    it(`${page} links only to headings that exist`, () => {
      const links = [...text.matchAll(/\]\(([^)#]*)#([^)]+)/g)];
      const leadsNowhere = ([, file, anchor]) => !anchorsOf(file ? join(dirname(page), file) : page).includes(anchor);
      expect(links.filter(leadsNowhere).map(([link]) => link)).to.eql([]);
    });

    it(`${page} begins with a title`, () => {
      expect(text).to.match(/^# \S/);
    });
  }
});
