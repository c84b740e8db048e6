// Runs each snippet of the README and the docs, and compares its output with its `// prints:` lines. In the debug mode it
// must get just the warnings of its `// warns:` lines too. docs/contributing.md has all the marks.
import { PAGES, saveFiles, SERVERS, snippetsOf } from './docs.js';
import { expect } from './index.js';
import { DEBUG, startScript } from './process.js';
import { serve, until } from './server.js';
import { toJavaScript } from './snippets.js';

const XHR = `const { XMLHttpRequest } = new (await import('jsdom')).JSDOM('', { url: api }).window;`;

/** Adds a spec for each snippet to the enclosing `describe`. */
export function runSnippets({ isDebug }) {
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

  async function run({ language, source }) {
    const noted = name => source.match(new RegExp(`(?<=// ${name}: ).*`, 'g')) ?? [];
    const prelude = `const api = '${server.url}'; ${source.includes('XMLHttpRequest') ? XHR : ''}`;
    const script = prelude + toJavaScript({ language, source });
    const { code, stdout, stderr } = await startScript(script, isDebug ? DEBUG : [], { cwd: files.folder }).result;
    const given = stderr.split('\n').slice(0, -1);
    const expected = [...noted('always warns'), ...(isDebug ? noted('warns') : [])];
    expect(given.map((line, at) => (expected[at] && line.includes(expected[at]) ? expected[at] : line))).to.eql(
      expected,
    );
    const printed = noted('prints').map(line => `${line}\n`);
    expect([String(code), stdout]).to.eql([noted('exits')[0] ?? '0', printed.join('')]);
    if (expected.length) expect(source).to.match(/^\/\/ Wrong/);
    if (source.includes('/slow')) await until(() => slow === 'aborted');
  }

  // spec/hosts/runners.host.js runs the snippets of that page, under the test runners that they are for.
  for (const page of PAGES.filter(page => page !== 'docs/testing.md')) {
    snippetsOf(page).forEach((snippet, index) => {
      // spec/package/servers.node.spec.js runs those, and stops them.
      if (!SERVERS.includes(snippet.file)) it(`${page}, snippet ${index + 1}, runs`, () => run(snippet));
    });
  }
}
