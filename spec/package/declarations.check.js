// A library that builds with `declaration: true` must be able to name every type that it infers from ours.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from '../support/index.js';
import { ROOT, startNode } from '../support/process.js';

const INFERRED = {
  cpromise: `
    export const { all, allSettled, race, any, retry, run, from, promisify, withResolvers, configure } = lib.CPromise;
    export const delay = lib.CPromise.delay(1, 'text');
    export const { then, canceled, progress, catch: recover } = delay;
    export const made = [new lib.CPromise(() => {}), withResolvers<number>(), lib.limiter(), lib.inspectTree(delay)] as const;
    export const wrapped = [promisify(function* () {}), lib.shared(async () => 1), lib.exclusive(() => 1)] as const;
    export const store = lib.taskStore((text: string) => text), { fire, getState, subscribe } = store;
    export const { spawn, use, defer } = lib.CPromise.current()!;
    export function* steps() { return yield* delay; }
    export class Request extends lib.CPromise<number> {}`,
  'cpromise/fetch': `export const text = lib.cpFetch('/').then(response => ({ response, text: response.text() }));`,
  'cpromise/node': `export const output = lib.exec('git');`,
  'cpromise/react': `export const useSearch = () => lib.useTask((text: string) => text);`,
  'cpromise/compat': `export const made = [new lib.cancellable.CancellationError(), lib.pSomeFirst([1])] as const;`,
  'cpromise/testing': `export const count = lib.cancelAtEveryStep(() => 1, () => {});`,
  'cpromise/token': `export const source = lib.CancelToken.source();`,
};

describe("a user's own declarations", () => {
  let folder;
  before(() => {
    folder = mkdtempSync(join(tmpdir(), 'cpromise-'));
    mkdirSync(join(folder, 'node_modules/cpromise'), { recursive: true });
    for (const name of ['dist', 'package.json'])
      cpSync(join(ROOT, name), join(folder, 'node_modules/cpromise', name), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules/@types'), join(folder, 'node_modules/@types'));
  });
  after(() => rmSync(folder, { recursive: true }));

  async function compile(...files) {
    const flags = '--declaration --emitDeclarationOnly --strict --skipLibCheck --module nodenext'.split(' ');
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    expect(await startNode([tsc, ...flags, ...files], { cwd: folder }).result).to.include({ stdout: '', code: 0 });
  }

  async function write(entry, extension) {
    const file = `${entry.replace('/', '-')}.${extension}`;
    const functions = Object.keys(await import(entry)).filter(name => /^[a-z]/.test(name) && name !== 'default');
    const parameters = functions.map(
      name => `export const ${name}Of = (...args: Parameters<typeof lib.${name}>) => [args.at(0), ...args] as const;`,
    );
    writeFileSync(join(folder, file), [`import * as lib from '${entry}';`, INFERRED[entry], ...parameters].join('\n'));
    return file;
  }

  it('name the lint plugin in a project that has neither ESLint nor its types', async () => {
    writeFileSync(
      join(folder, 'config.mts'),
      `import plugin from 'cpromise/eslint'; export default [plugin.configs.review];`,
    );
    await compile('config.mts', '--skipLibCheck', 'false');
  });

  for (const extension of ['mts', 'cts']) {
    it(`name what they infer from each entry, in a .${extension} file`, async () => {
      await compile(...(await Promise.all(Object.keys(INFERRED).map(entry => write(entry, extension)))));
      expect(readFileSync(join(folder, `cpromise.d.${extension}`), 'utf8')).to.include('delay: lib.CPromise<string>');
    });

    it(`get the types of Node along with cpromise/node, in a .${extension} file`, async () => {
      await compile(await write('cpromise/node', extension), '--skipLibCheck', 'false');
    });

    it(`name a CPromise in a program that does not import the main entry, in a .${extension} file`, async () => {
      await compile(await write('cpromise/fetch', extension));
    });
  }
});
