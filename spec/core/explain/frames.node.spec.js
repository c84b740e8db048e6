// The frames that the built package adds, in processes with real files.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { expect } from '../../support/index.js';
import { ROOT, startNode, startScript } from '../../support/process.js';

// The types take lines that the compiled code does not have.
const SOURCE = `import { CPromise, type Steps, wait } from 'cpromise';
import { dumpTree } from 'cpromise/node';
interface Order {
  id: number;
}
function* charge(order: Order): Steps {
  yield* wait(order.id ? new Promise(() => {}) : Promise.reject(new Error('declined')));
}
function* checkout(order: Order): Steps {
  yield* charge(order);
}
function* audit(): Steps {
  yield new Promise(() => {});
}
const stuck = CPromise.all([checkout({ id: 1 }), audit()]);
const dump = dumpTree(stuck);
CPromise.allSettled([stuck.timeout(5), checkout({ id: 0 })]).then(results =>
  console.log(JSON.stringify([dump, ...results.map((result: any) => result.reason.stack)])),
);`;

describe('frames in compiled TypeScript, with --enable-source-maps', () => {
  let folder;
  before(() => {
    folder = realpathSync(mkdtempSync(join(tmpdir(), 'cpromise-')));
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(ROOT, join(folder, 'node_modules/cpromise'));
    writeFileSync(join(folder, 'app.ts'), SOURCE);
  });
  after(() => rmSync(folder, { recursive: true }));

  const compilers = {
    tsc(outfile) {
      const compilerOptions = { target: 'es2022', module: 'commonjs', inlineSourceMap: true };
      writeFileSync(outfile, ts.transpileModule(SOURCE, { compilerOptions, fileName: 'app.ts' }).outputText);
    },
    'esbuild, minified into one file with the package': outfile =>
      buildSync({
        entryPoints: [join(folder, 'app.ts')],
        outfile,
        bundle: true,
        minify: true,
        sourcemap: true,
        platform: 'node',
      }),
  };
  for (const [name, compile] of Object.entries(compilers)) {
    it(`lead to the source, from ${name}`, async () => {
      compile(join(folder, 'app.cjs'));
      const { stdout, stderr } = await startNode(['--enable-source-maps', 'app.cjs'], { cwd: folder }).result;
      expect(stderr).to.equal('');
      const [dump, timeout, failure] = JSON.parse(stdout);
      const waits = stack => [...stack.matchAll(/^ {4}at async .*\/(.*:\d+):\d+\)$/gm)].map(([, place]) => place);
      for (const stack of [timeout, failure]) expect(waits(stack)).to.eql(['app.ts:7', 'app.ts:10']);
      expect(dump).to.match(/ at [\w$]+ \(app\.ts:7:\d+\), from app\.ts:10:\d+\n.* at app\.ts:13:\d+$/);
    });
  }
});

describe('a program that has its own ideas of stacks', () => {
  const run = setUp =>
    startScript(`import { CPromise } from 'cpromise';
      ${setUp}
      const job = CPromise.from(function* job() { yield* CPromise.delay(60000); }).timeout(1);
      console.log(await job.catch(error => error.stack));`).result;
  const stdout = 'TimeoutError: timeout\n    at timeout of 1 ms on job (<anonymous>)\n    at async job (<anonymous>)\n';

  const setUps = {
    'has turned them off': 'Error.stackTraceLimit = 0;',
    'makes them no text': 'Error.prepareStackTrace = (_, sites) => sites;',
    'fails to make them': 'Error.prepareStackTrace = () => { throw 1; };',
  };
  for (const [name, setUp] of Object.entries(setUps))
    it(`gets names alone if it ${name}`, async () => expect(await run(setUp)).to.eql({ code: 0, stdout, stderr: '' }));

  const formats = {
    'its own':
      '(error, sites) => [error, ...sites.map(site => `  -> ${site.getFileName()}:${site.getLineNumber()}`)].join("\\n")',
    "Firefox's":
      '(_, sites) => sites.map(site => `${site.getFunctionName()}@${site.getFileName()}:${site.getLineNumber()}`).join("\\n")',
  };
  for (const [name, format] of Object.entries(formats)) {
    it(`keeps the first line, and gets places, if it gives them ${name} form`, async () => {
      const { stdout } = await run(`Error.prepareStackTrace = ${format};`);
      expect(stdout).to.match(/^TimeoutError: timeout\n {4}at timeout of 1 ms on job .*\n.*:3\n$/);
    });
  }

  it('gets places if it has frozen Error', async () => {
    expect((await run('Object.freeze(Error);')).stdout).to.match(/at async job \(.*:3:\d+\)\n$/);
  });
});
