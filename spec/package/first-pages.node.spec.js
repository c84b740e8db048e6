// The pages that a newcomer reads first keep to one style.
import { readFileSync } from 'node:fs';
import { PAGES, snippetsOf } from '../support/docs.js';
import { expect } from '../support/index.js';

const read = page => readFileSync(page, 'utf8');

describe('the first pages', () => {
  for (const page of ['README.md', 'docs/tutorial.md', 'docs/recipes.md']) {
    it(`leave the second ways to write a task out of ${page}`, () => {
      const secondWays =
        /CPromise\.(run|try|current)\b|\batomic\b|\bpromisify\b|\byield\b(?!\*)|\bthis\.(signal|defer|use|spawn)\b/g;
      expect(read(page).match(secondWays)).to.equal(null);
    });
  }

  it('teach just the names of the tutorial there', () => {
    const code = snippetsOf('docs/tutorial.md')
      .map(({ source }) => source)
      .join('');
    const namesIn = pattern => [...new Set(code.match(pattern).flatMap(text => text.match(/\w+/g)))];
    expect(namesIn(/(?<=import \{).*(?=\} from 'cpromise')/g)).to.have.members([
      'CPromise',
      'currentScope',
      'task',
      'wait',
    ]);
    expect(namesIn(/(?<=CPromise\.)\w+/g)).to.have.members(['from', 'delay', 'all', 'race', 'shield', 'detach']);
    expect(namesIn(/(?<=\{).*(?=\} = currentScope)|(?<=currentScope\(\)\.)\w+/g)).to.have.members([
      'signal',
      'defer',
      'use',
      'spawn',
    ]);
  });

  it('lead to every other page', () => {
    const links = read('README.md') + read('docs/api.md').replaceAll('](', '](docs/');
    expect(PAGES.slice(1).filter(page => !links.includes(`](${page}`))).to.eql([]);
  });
});
