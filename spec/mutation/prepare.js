// Prepares `npm run test:mutation`. Each mutant gets a process of its own, since one can leave the
// scheduler broken for the next; a bundle makes that process start quickly.
import { readFileSync } from 'node:fs';
import { bundleSpecs, specFiles } from '../support/bundle.js';

// A spec that starts a process runs the built package, which has no mutants. A compiler would slow the start of each.
const OUTSIDE = /from '(.*\/process\.js|node:child_process|esbuild|typescript)'/;
const isInside = file => !OUTSIDE.test(readFileSync(new URL(`../${file}`, import.meta.url), 'utf8'));

const isSlow = file => Number(/run-queue|inspect|\.node\./.test(file));
const files = specFiles
  .filter(file => /^(base|core|sources|combinators|flow|streams)/.test(file) && isInside(file))
  .sort((a, b) => isSlow(a) - isSlow(b));
await bundleSpecs(['support/unhandled.js', ...files], 'reports/specs.cjs', { platform: 'node' });
