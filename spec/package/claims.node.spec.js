// What the docs say of snippets that only define a function, and so show nothing when they run.
import { readFileSync } from 'node:fs';
import { snippetsOf } from '../support/docs.js';
import { expect } from '../support/index.js';
import { DEBUG, startNode, startScript } from '../support/process.js';
import { serveRoutes, until } from '../support/server.js';
import { toJavaScript } from '../support/snippets.js';

describe("the README's job", () => {
  it('is the code of examples/compare', () => {
    const files = ['with-signal.js', 'with-tasks.js'].map(file => readFileSync(`examples/compare/${file}`, 'utf8'));
    expect(snippetsOf('README.md').map(({ source }) => source)).to.include.members(files);
  });

  it('leaves nothing behind, whichever way it is written and however it ends', async () => {
    const nothing = '0 connections and 0 queries left, 0 released in use';
    const endings = (timeout, cancel) =>
      ['success: 2 customers', 'failure: RangeError', `timeout: ${timeout}`, `cancel: ${cancel}`]
        .map(ending => `  ${ending}; ${nothing}\n`)
        .join('');
    expect(await startNode([...DEBUG, 'examples/compare/run.js']).result).to.eql({
      code: 0,
      stdout: `AbortSignal\n${endings('AbortError', 'AbortError')}cpromise\n${endings('TimeoutError', 'CanceledError')}`,
      stderr: '',
    });
  });
});

describe('a cancel during the body of a response', () => {
  const snippetsWith = (page, name) =>
    snippetsOf(page).filter(({ source }) => source.includes(`export const ${name} `));
  const [recipe] = snippetsWith('docs/recipes.md', 'withCpFetch');

  let routes, program;
  beforeEach(async () => (routes = await serveRoutes()));
  afterEach(() => (program.child.kill(), routes.close()));

  async function cancelDuringBody(snippet, name) {
    program = startScript(
      `${toJavaScript(snippet)}
      const { inspectTree, poll } = await import('cpromise');
      const reading = ${name}('${routes.url}/partial');
      const first = inspectTree(reading).waitingFor;
      await poll(() => inspectTree(reading).waitingFor !== first, { interval: 2 });
      reading.cancel();
      await reading.canceled();
      console.log('canceled');
      // The socket must not close merely because the process ends.
      process.stdin.on('end', () => process.exit()).resume();`,
      DEBUG,
    );
    await until(() => program.output.stdout);
  }

  for (const [snippet, name] of [
    [recipe, 'withCpFetch'],
    [recipe, 'withFetch'],
  ]) {
    it(`closes the socket of ${name}`, async () => {
      await cancelDuringBody(snippet, name);
      await routes.saw('/partial', 'aborted');
      program.child.stdin.end();
      expect(await program.result).to.eql({ code: 0, stdout: 'canceled\n', stderr: '' });
    });
  }
});
