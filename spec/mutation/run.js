// Runs the bundled specs for Stryker. Its first run has no mutant, and notes which specs reach which; each later one
// runs only those. The instrumented code does the counting, on `__stryker__`.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const { Mocha } = createRequire(import.meta.url)('mocha');

// Specs of sheer size are left out: instrumented, they can time out, which would pass for a kill.
const BULK = /depth costs no stack|keeps memory flat|takes a deep tree|nested too deeply|a long line of/;

// A mutant that runs so many times more often than the original is stuck in a loop.
const HIT_FACTOR = 100;

const FOLDER = 'reports/reach';
const fileOf = mutant => `${FOLDER}/${mutant}.json`;

const stryker = (globalThis.__stryker__ = {});
const mocha = new Mocha({ bail: true, timeout: 5000, reporter: 'min', grep: BULK, invert: true });
const exit = failures => process.exit(failures || process.exitCode);

function writeReach({ static: outsideSpecs, perTest }) {
  const reach = {};
  for (const [title, counts] of Object.entries(perTest)) {
    for (const [mutant, count] of Object.entries(counts)) {
      reach[mutant] ??= { titles: [], hits: 0 };
      reach[mutant].titles.push(title);
      reach[mutant].hits += count;
    }
  }
  // What runs on loading may matter to any spec.
  for (const [mutant, count] of Object.entries(outsideSpecs))
    reach[mutant] = { hits: count + (reach[mutant]?.hits ?? 0) };
  mkdirSync(FOLDER, { recursive: true });
  for (const mutant in reach) writeFileSync(fileOf(mutant), JSON.stringify(reach[mutant]));
}

function runOriginal() {
  mocha
    .run(failures => {
      writeReach(stryker.mutantCoverage);
      exit(failures);
    })
    .on('suite', () => (stryker.currentTestId = undefined))
    .on('test', test => (stryker.currentTestId = test.fullTitle()));
}

function keepOnly(suite, titles) {
  suite.tests = suite.tests.filter(test => titles.has(test.fullTitle()));
  for (const inner of suite.suites) keepOnly(inner, titles);
}

function runMutant(mutant) {
  // No spec reaches it, so it survives.
  if (!existsSync(fileOf(mutant))) return;
  const { titles, hits } = JSON.parse(readFileSync(fileOf(mutant), 'utf8'));
  Object.assign(stryker, { hitCount: 0, hitLimit: HIT_FACTOR * hits });
  if (titles) mocha.suite.on('post-require', () => keepOnly(mocha.suite, new Set(titles)));
  mocha.run(exit);
}

mocha.addFile('reports/specs.cjs');
const mutant = process.env.__STRYKER_ACTIVE_MUTANT__;
if (mutant) runMutant(mutant);
else runOriginal();
