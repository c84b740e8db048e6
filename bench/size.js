// What an import adds to a bundle, minified and gzipped. It fails past a budget.
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const BUDGETS = { CPromise: 32_500, CanceledError: 2000 };

for (const [name, budget] of Object.entries(BUDGETS)) {
  const stdin = {
    contents: `export { ${name} } from 'cpromise'`,
    resolveDir: fileURLToPath(new URL('..', import.meta.url)),
  };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false });
  const size = gzipSync(outputFiles[0].contents, { level: 9 }).length;
  console.log(`${name}: ${size} bytes (budget ${budget})`);
  if (size > budget) process.exitCode = 1;
}
