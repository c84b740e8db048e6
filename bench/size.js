// What `import { CPromise }` adds to a bundle, minified and gzipped. It fails past the budget.
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const BUDGET = 28_000;

const stdin = {
  contents: "export { CPromise } from 'cpromise'",
  resolveDir: fileURLToPath(new URL('..', import.meta.url)),
};
const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
const size = gzipSync(outputFiles[0].contents, { level: 9 }).length;
console.log(`${size} bytes (budget ${BUDGET})`);
process.exitCode = size > BUDGET ? 1 : 0;
