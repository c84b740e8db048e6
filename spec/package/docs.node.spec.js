// Runs each snippet of the README and the docs, and compares its output with its `// prints:` lines. It runs once more
// in the debug mode, where it must get just the warnings of its `// warns:` lines. Only one that is `// Wrong` has any.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { PAGES, snippetsOf } from '../support/docs.js';
import { expect } from '../support/index.js';
import { DEBUG, startScript } from '../support/process.js';
import { serve, serveRoutes, until } from '../support/server.js';

const XHR = `const { XMLHttpRequest } = new (await import('jsdom')).JSDOM('', { url: api }).window;`;

/** A component is rendered on a server, which shows that its hooks are called rightly. */
function renderable(source) {
  const { code } = transformSync(source.replace('export default', 'const Page ='), { loader: 'jsx', jsx: 'automatic' });
  return `${code}
    const html = (await import('react-dom/server')).renderToString((await import('react')).createElement(Page));
    if (!html) throw new Error('nothing was rendered');`;
}

/** A snippet in TypeScript must pass the strict checker, as a file of the project's root. */
function typeChecked(source) {
  const file = 'snippet.mts';
  const options = {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    skipLibCheck: true,
  };
  const host = ts.createCompilerHost(options);
  host.readFile = name => (name === file ? source : ts.sys.readFile(name));
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(ts.createProgram([file], options, host)), host)).to.equal('');
  return transformSync(source, { loader: 'ts' }).code;
}

/** The anchors that GitHub makes of a page's headings. */
function anchorsOf(page) {
  const headings = readFileSync(page, 'utf8').match(/(?<=^#+ ).*/gm);
  return headings.map(heading =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

const TO_JAVASCRIPT = { js: source => source, jsx: renderable, ts: typeChecked };

describe('the docs', () => {
  it('name only source and spec files that exist', () => {
    const named = PAGES.flatMap(
      page => readFileSync(page, 'utf8').match(/(?<=`)[\w-]+(\/[\w.-]+)+\.(ts|js|txt)(?=`)/g) ?? [],
    );
    const exists = file => ['.', 'lib', 'lib/core'].some(folder => existsSync(join(folder, file)));
    expect(named).to.include('stop/cancel.ts');
    expect(named.filter(file => !exists(file))).to.eql([]);
  });

  for (const name of ['withCpFetch', 'withFetch']) {
    it(`have a recipe ${name} that closes its socket at a cancel during the body`, async () => {
      const [, source] = /is read later[^]*?```ts\n([^]*?)```/.exec(readFileSync('docs/recipes.md', 'utf8'));
      const routes = await serveRoutes();
      const { child, output, result } = startScript(`${transformSync(source, { loader: 'ts' }).code}
        const { formatTree, poll } = await import('cpromise');
        const reading = ${name}('${routes.url}/partial');
        await poll(() => !formatTree(reading).includes('retry'), { interval: 2 });
        await reading.cancelAndWait();
        console.log('canceled');
        // The socket must not close merely because the process ends.
        process.stdin.on('end', () => process.exit()).resume();`);
      await until(() => output.stdout);
      await routes.saw('/partial', 'aborted').finally(routes.close);
      child.stdin.end();
      expect(await result).to.eql({ code: 0, stdout: 'canceled\n', stderr: '' });
    });
  }

  let server, slow;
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
    const text = readFileSync(page, 'utf8');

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

    snippetsOf(page).forEach(({ language, source }, index) => {
      const noted = name => source.match(new RegExp(`(?<=// ${name}: ).*`, 'g')) ?? [];
      let script;

      for (const [mode, flags] of Object.entries({ '': [], ' in the debug mode': DEBUG })) {
        it(`${page}, snippet ${index + 1}, runs${mode}`, async () => {
          const prelude = `const api = '${server.url}'; ${source.includes('XMLHttpRequest') ? XHR : ''}`;
          const { code, stdout, stderr } = await startScript(
            prelude + (script ??= TO_JAVASCRIPT[language](source)),
            flags,
          ).result;
          const [given, expected] = [stderr.split('\n').slice(0, -1), mode ? noted('warns') : []];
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
