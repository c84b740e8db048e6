import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from './process.js';

/** The spec files, as paths from `spec`. */
export const specFiles = readdirSync(join(ROOT, 'spec'), { recursive: true }).filter(file => file.endsWith('.spec.js'));

/** Bundles spec files with the source and the root hooks, for hosts that cannot load TypeScript. */
export function bundleSpecs(files, outfile, options) {
  const contents = `import { mochaHooks } from './support/hooks.js';
    beforeEach(mochaHooks.beforeEach);
    afterEach(mochaHooks.afterEach);
    ${files.map(file => `import ${JSON.stringify(`./${file}`)};`).join('\n')}`;
  const stdin = { contents, resolveDir: join(ROOT, 'spec') };
  return build({
    stdin,
    outfile,
    bundle: true,
    ignoreAnnotations: true,
    keepNames: true,
    target: 'es2022',
    ...options,
    // The specs are modules, and so strict code.
    banner: { js: "'use strict';" },
  });
}
