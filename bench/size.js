// What `import { CPromise }` adds to a bundle, minified and gzipped. It fails past the budget.
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

// The aim is not met; docs/performance.md says why. The budget keeps the size from growing meanwhile.
const AIM = 8000;
const BUDGET = 12_700;

const stdin = {
  contents: "export { CPromise } from 'cpromise'",
  resolveDir: fileURLToPath(new URL('..', import.meta.url)),
};
const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
const size = gzipSync(outputFiles[0].contents, { level: 9 }).length;
console.log(`${size} bytes (budget ${BUDGET}; aim ${AIM}${size > AIM ? ', missed' : ''})`);
process.exitCode = size > BUDGET ? 1 : 0;
