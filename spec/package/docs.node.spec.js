// Runs each snippet of the README and the docs, and compares its output with its `// prints:` lines. It runs once more
// in the debug mode, where it must get just the warnings of its `// warns:` lines. docs/contributing.md has all the marks.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { anchorOf } from '../../docs/generator/anchor.js';
import { PAGES, proseOf, saveFiles, SERVERS, snippetsOf } from '../support/docs.js';
import { expect } from '../support/index.js';
import { DEBUG, startScript } from '../support/process.js';
import { serve, until } from '../support/server.js';
import { toJavaScript } from '../support/snippets.js';

const XHR = `const { XMLHttpRequest } = new (await import('jsdom')).JSDOM('', { url: api }).window;`;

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

  let files, server, slow;
  before(() => (files = saveFiles()));
  after(() => files.remove());
  beforeEach(async () => {
    slow = 'not asked';
    server = await serve(async (request, response) => {
      if (request.url.startsWith('/slow')) {
        slow = 'open';
        if (request.url === '/slow-body') response.write('first');
        response.on('close', () => (slow = 'aborted'));
      } else {
        await until(() => slow !== 'not asked');
        response.end('{"rows":42}');
      }
    });
  });
  afterEach(() => server.close());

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

    // spec/hosts/runners.host.js runs those, under the test runners that they are for.
    if (page === 'docs/testing.md') continue;

    snippetsOf(page).forEach(({ language, source, file }, index) => {
      // servers.node.spec.js runs those, and stops them.
      if (SERVERS.includes(file)) return;
      const noted = name => source.match(new RegExp(`(?<=// ${name}: ).*`, 'g')) ?? [];
      let script;

      for (const [mode, flags] of Object.entries({ '': [], ' in the debug mode': DEBUG })) {
        it(`${page}, snippet ${index + 1}, runs${mode}`, async () => {
          const prelude = `const api = '${server.url}'; ${source.includes('XMLHttpRequest') ? XHR : ''}`;
          const { code, stdout, stderr } = await startScript(
            prelude + (script ??= toJavaScript({ language, source })),
            flags,
            { cwd: files.folder },
          ).result;
          const [given, expected] = [
            stderr.split('\n').slice(0, -1),
            [...noted('always warns'), ...(mode ? noted('warns') : [])],
          ];
          expect(given.map((line, at) => (expected[at] && line.includes(expected[at]) ? expected[at] : line))).to.eql(
            expected,
          );
          expect([code, stdout]).to.eql([
            Number(noted('exits')[0] ?? 0),
            noted('prints')
              .map(line => `${line}\n`)
              .join(''),
          ]);
          if (expected.length) expect(source).to.match(/^\/\/ Wrong/);
          if (source.includes('/slow')) await until(() => slow === 'aborted');
        });
      }
    });
  }
});
