// Builds dist/. `require` and `import` share one CommonJS core, so that a program has one task tree;
// bundlers get real ES modules through the `module` condition.
import { readdirSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import ts from 'typescript';

process.chdir(dirname(fileURLToPath(import.meta.url)));

const ENTRIES = {
  index: 'lib/index.ts',
  fetch: 'lib/platform/fetch/index.ts',
  node: 'lib/platform/node/index.ts',
  react: 'lib/platform/react/index.ts',
  compat: 'lib/compat/index.ts',
  testing: 'lib/testing/index.ts',
  token: 'lib/compat/token.ts',
  debug: 'lib/debug/index.ts',
  eslint: 'lib/eslint/index.ts',
};

const DEFAULT_EXPORTS = { index: 'CPromise', fetch: 'cpFetch', eslint: 'plugin' };
// A bundler asks the nearest package.json, so the one in dist/ must say this too.
const SIDE_EFFECTS = ['./debug.js', './debug.mjs', './cjs/debug.js', './esm/debug.mjs'];
const CORE_TYPES = './base/types/promise.js';

function createProgram() {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
  const emitOptions = {
    noEmit: false,
    declaration: true,
    emitDeclarationOnly: true,
    stripInternal: true,
    noCheck: true,
  };
  return ts.createProgram(fileNames, { ...options, ...emitOptions });
}

const common = {
  bundle: true,
  target: 'es2022',
  sourcemap: true,
  packages: 'external',
  logLevel: 'warning',
  // The checks in lib/core/state/flags.ts are for the specs.
  dropLabels: ['BEFORE'],
};

// esbuild adds this only for an entry point that is a file. Without it, a missing `this` would be the global object.
const STRICT = { banner: { js: '"use strict";' } };

const filesIn = folder =>
  readdirSync(join('lib', folder), { recursive: true })
    .filter(file => file.endsWith('.ts'))
    .map(file => `./${folder}/${file.replaceAll('\\', '/')}`)
    .sort();

const fromText = contents => ({ stdin: { contents, resolveDir: 'lib' } });
const exportingAll = files => files.map(file => `export * from '${file}';`).join('\n');

/** Makes a module load `path` for the imports that match `filter`, in place of a copy of what is in that file. */
const share = (filter, path) => ({
  name: `share ${path}`,
  setup: build => build.onResolve({ filter }, () => ({ path, external: true })),
});

// A bundler drops a module that is not used, but no part of the core. So the error classes have an ES module of their own.
const SHARE_ERRORS = share(/\/errors\/[\w-]+\.[jt]s$/, './errors.mjs');
const IN_CORE = /\.\/(index|base\/[\w/-]+|core\/lowlevel)\.js$/;

/** Writes an ES module, and gives the names that it exports. */
async function buildEsm(name, input, plugins) {
  const outfile = `dist/esm/${name}.mjs`;
  const options = { ...common, ...input, format: 'esm', platform: 'neutral', outfile, plugins, metafile: true };
  return (await build(options)).metafile.outputs[outfile].exports;
}

function buildCjs(name, input, plugins) {
  const outfile = `dist/cjs/${name}.js`;
  return build({ ...common, ...input, ...(input.stdin && STRICT), format: 'cjs', platform: 'node', outfile, plugins });
}

/** All that the entries may import. No program can, since `exports` in package.json does not lead to it. */
function buildSharedCore() {
  const files = ['./base/stacks/first-line.ts', './core/lowlevel.ts', './index.ts', ...filesIn('base')];
  const core = fromText(`${exportingAll(files)}\nexport { default } from './index.ts';`);
  return Promise.all([
    buildEsm('errors', fromText(exportingAll(filesIn('base/errors'))), []),
    buildEsm('core', core, [SHARE_ERRORS]),
    buildCjs('core', core, []),
  ]);
}

async function buildEntry(name, source) {
  const input = { entryPoints: [source] };
  // The main entry is the public part of the shared core, and has no code of its own.
  const shared = name === 'index' ? /\.js$/ : IN_CORE;
  const [exports] = await Promise.all([
    buildEsm(name, input, [SHARE_ERRORS, share(shared, './core.mjs')]),
    buildCjs(name, input, [share(shared, './core.js')]),
  ]);
  const names = exports.map(each => (each === 'default' ? `${DEFAULT_EXPORTS[name]} as default` : each));
  await writeFile(`dist/${name}.mjs`, `export { ${names.join(', ')} } from './cjs/${name}.js';\n`);
  await writeFile(`dist/${name}.js`, commonEntry(name, exports));
  await writeFile(`dist/${name}.d.ts`, entryDeclarations(name, source, './index.js'));
  await writeFile(`dist/${name}.d.mts`, entryDeclarations(name, source, './index.mjs'));
}

/** What `require` loads. An entry with a default export is that value, with the other exports as its members. */
function commonEntry(name, exports) {
  const entry = `require('./cjs/${name}.js')`;
  if (!DEFAULT_EXPORTS[name]) return `module.exports = ${entry};\n`;
  return `const entry = ${entry};
module.exports = Object.defineProperty(Object.assign(entry.default, entry), '__esModule', { value: true });
// Tools that compare this file with its declarations read it without running it.
module.exports.default = entry.default;
// Node reads the names from here, when an ES module imports a file that passes this one on.
0 && (module.exports = { ${exports.filter(each => each !== 'default').join(', ')} });
`;
}

/**
 * The declarations of an entry. Each but the lint plugin's loads the main one, through which a user's own declarations
 * name a `CPromise`.
 */
function entryDeclarations(name, source, mainEntry) {
  const types = `./types/${relative('lib', source).replaceAll('\\', '/').replace(/\.ts$/, '.js')}`;
  const lines = [`export * from '${types}';`];
  const value = DEFAULT_EXPORTS[name];
  // Tools that check the package do not look behind `export *` for a named export.
  if (value) lines.push(`export { ${value}, ${value} as default } from '${types}';`);
  if (name !== 'index' && name !== 'eslint') lines.push(`import '${mainEntry}';`);
  return `${lines.join('\n')}\n`;
}

/**
 * Makes the value `CPromise` and the interface one symbol. The source can put only an alias of the interface beside
 * the value, and through an alias TypeScript cannot name an inferred `CPromise` in a user's declarations.
 */
function mergeClassWithInterface(text) {
  return text
    .replace(/^export type CPromise<T> = .*$/m, `import { CPromise } from '${CORE_TYPES}';\nexport { CPromise };`)
    .replace(/^export declare (const CPromise: .*)$/m, `declare module '${CORE_TYPES}' {\n    $1\n}`);
}

/** Writes the declarations that the entries lead to, and no others: the rest describe internals. */
async function buildDeclarations() {
  const emitted = new Map();
  createProgram().emit(undefined, (file, text) => emitted.set(relative('.', file), text));

  const reached = new Set(Object.values(ENTRIES).map(source => join(source.replace(/\.ts$/, '.d.ts'))));
  for (const file of reached) {
    const text = emitted.get(file);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (fileName.startsWith('.')) reached.add(join(dirname(file), fileName.replace(/\.js$/, '.d.ts')));
    }
    const target = join('dist/types', relative('lib', file));
    await mkdir(dirname(target), { recursive: true });
    await writeFile(target, file === join('lib/cpromise.d.ts') ? mergeClassWithInterface(text) : text);
  }
}

await rm('dist', { recursive: true, force: true });
await mkdir('dist');
await writeFile('dist/package.json', `${JSON.stringify({ type: 'commonjs', sideEffects: SIDE_EFFECTS })}\n`);
await Promise.all([
  buildSharedCore(),
  ...Object.entries(ENTRIES).map(([name, source]) => buildEntry(name, source)),
  build({
    ...common,
    // The script-tag bundle has the two entries that a page can use without a bundler.
    ...fromText("export * from './index.js'; export { cpFetch } from './platform/fetch/index.js';"),
    ...STRICT,
    format: 'iife',
    globalName: 'cpromise',
    minify: true,
    outfile: 'dist/cpromise.min.js',
  }),
  buildDeclarations(),
]);
