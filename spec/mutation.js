// Prepares `npm run test:mutation`. Each mutant gets a process of its own, since one can leave the
// scheduler broken for the next; a bundle makes that process start quickly.
import { writeFileSync } from 'node:fs';
import { bundleSpecs, specFiles } from './support/bundle.js';

// Specs of sheer size are left out: instrumented, they can time out, which would pass for a kill.
const BULK = /depth costs no stack|keeps memory flat|takes a deep tree|nested too deeply/;

// These start a compiler, or run the built package, which has no mutants.
const OUTSIDE = /bare-host|decorator|frames|loop-turn|without-hand-off/;

const isSlow = file => Number(/run-queue|inspect|\.node\./.test(file));
const files = specFiles
  .filter(file => /^(base|core|combinators|flow|streams)/.test(file) && !OUTSIDE.test(file))
  .sort((a, b) => isSlow(a) - isSlow(b));
await bundleSpecs(['support/unhandled.js', ...files], 'reports/specs.cjs', { platform: 'node' });
writeFileSync(
  'reports/run.cjs',
  `const { Mocha } = require('mocha');
  new Mocha({ bail: true, timeout: 5000, reporter: 'min', grep: ${BULK}, invert: true }).addFile('reports/specs.cjs').run(failures => process.exit(failures || process.exitCode));`,
);
