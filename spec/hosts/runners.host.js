// The snippets of docs/testing.md as a user's suite, under the real Jest and Vitest, from the packed tarball.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect } from '../support/index.js';
import { createProject, pack } from '../support/pack.js';
import { ROOT, startNode } from '../support/process.js';
import { TOOLS } from '../support/tools.js';

const page = readFileSync(join(ROOT, 'docs/testing.md'), 'utf8');
const [subject, turnOn, ...tests] = [...page.matchAll(/^```js\n([^]*?)^```/gm)].map(([, source]) => source);
const titles = [...page.matchAll(/^test\('(.*)',/gm)].map(([, title]) => title);

// Longer than a slice. No runner fakes this clock.
const BUSY = 'function busy() { for (const end = process.uptime() + 0.006; process.uptime() < end; ); }';

// A runner compiles a test, and maps the lines of its stacks back. That of a plain `yield` must be mapped in the same way.
const PLAIN_YIELD = `test('gives the line of a plain yield', async () => {
  const { cancelAtEveryStep: atEveryStep } = typeof jest === 'object' ? require('cpromise/testing') : await import('cpromise/testing');
  let made;
  function* plain() { yield (made = new Error()); }
  const error = await atEveryStep(plain, ({ status }) => expect(status).toBe('fulfilled')).catch(error => error);
  const lineOf = text => /at (?:\\w+\\.)?plain \\((.*:\\d+):\\d+\\)/.exec(text)[1];
  expect(lineOf(error.message)).toBe(lineOf(made.stack));
});`;

// The page is right code, so the debug mode must have nothing to say of it.
const IN_DEBUG_MODE = `import 'cpromise/debug';
  const warnings = [];
  CPromise.configure({ onWarning: message => warnings.push(message) });
  afterEach(() => expect(warnings).toEqual([]));`;

/** How the fake timers come on, in place of the page's `beforeEach`. */
const MOMENTS = {
  'in the configuration': '',
  'in beforeEach': turnOn,
  'in beforeEach, in the debug mode': IN_DEBUG_MODE + turnOn,
  halfway: `beforeEach(async () => {
    vi.useRealTimers();
    await CPromise.delay(1).then(busy);
    vi.useFakeTimers();
  });`,
  'behind a spy': `beforeEach(() => { vi.useFakeTimers(); vi.spyOn(globalThis, 'setTimeout'); });
    afterEach(() => { vi.restoreAllMocks(); });`,
};

const PACES = {
  quick: source => source,
  slow: source => source.replace(/^(?! *for )(?=.*\byield\b)/gm, 'busy();'),
};

const RUNNERS = {
  Jest: {
    extension: 'cjs',
    translate: source => transformSync(source.replaceAll(/\bvi\./g, 'jest.'), { format: 'cjs' }).code,
    environment: name => `@jest-environment ${join(TOOLS, `jest-environment-${name}`)}`,
    files: enableGlobally => ({ 'jest.config.json': JSON.stringify({ fakeTimers: { enableGlobally } }) }),
    command: [join(TOOLS, 'jest/bin/jest.js'), '--no-cache', '--detectOpenHandles', '--json'],
  },
  Vitest: {
    extension: 'mjs',
    translate: source => source,
    environment: name => `@vitest-environment ${name}`,
    files: isConfigured => ({
      'setup.mjs': isConfigured ? 'vi.useFakeTimers();' : '',
      'vitest.config.mjs': `export default { test: { globals: true, setupFiles: 'setup.mjs' } };`,
    }),
    command: [join(TOOLS, 'vitest/vitest.mjs'), 'run', '--reporter=json'],
  },
};

describe("a user's suite", function () {
  this.timeout(300_000);
  let folder;
  before(() => {
    folder = mkdtempSync(join(tmpdir(), 'cpromise-runners-'));
    createProject(join(folder, 'project'), pack(folder));
  });
  after(() => rmSync(folder, { recursive: true }));

  for (const [name, runner] of Object.entries(RUNNERS)) {
    for (const [moment, setup] of Object.entries(MOMENTS)) {
      it(`passes under ${name}, in node and jsdom, quick and slow, with fake timers ${moment}`, async () => {
        const files = runner.files(!setup);
        for (const environment of ['node', 'jsdom']) {
          for (const [pace, slowDown] of Object.entries(PACES)) {
            const source = runner.translate([slowDown(subject), BUSY, setup, ...tests.map(slowDown)].join('\n'));
            files[`${environment}-${pace}.test.${runner.extension}`] = `/** ${runner.environment(environment)} */
              ${source}
              test('is in ${environment}', () => expect(typeof document === 'object').toBe(${environment === 'jsdom'}));
              ${PLAIN_YIELD}`;
          }
        }
        const cwd = join(folder, 'project', `${name} ${moment}`);
        mkdirSync(cwd);
        for (const [file, text] of Object.entries(files)) writeFileSync(join(cwd, file), text);

        const { stdout, stderr, code } = await startNode(runner.command, { cwd, timeout: 250_000 }).result;
        expect(stdout, stderr).to.include('testResults');
        const { testResults, numPassedTests, openHandles = [] } = JSON.parse(stdout);
        const problems = testResults.flatMap(file => [
          file.message,
          ...file.assertionResults.flatMap(each => each.failureMessages),
        ]);
        expect(problems.filter(Boolean).join('\n')).to.equal('');
        expect({ code, numPassedTests, openHandles }, stderr).to.eql({
          code: 0,
          numPassedTests: 4 * (titles.length + 2),
          openHandles: [],
        });
      });
    }
  }
});
