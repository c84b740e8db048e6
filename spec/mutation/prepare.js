// Prepares `npm run test:mutation`. Each mutant gets a process of its own, since one can leave the
// scheduler broken for the next; a bundle makes that process start quickly.
import { bundleSpecs, specFiles } from '../support/bundle.js';

// These start a compiler, or run the built package, which has no mutants.
const OUTSIDE = /bare-host|decorator|frames\.node|loop-turn|without-hand-off/;

const isSlow = file => Number(/run-queue|inspect|\.node\./.test(file));
const files = specFiles
  .filter(file => /^(base|core|sources|combinators|flow|streams)/.test(file) && !OUTSIDE.test(file))
  .sort((a, b) => isSlow(a) - isSlow(b));
await bundleSpecs(['support/unhandled.js', ...files], 'reports/specs.cjs', { platform: 'node' });
