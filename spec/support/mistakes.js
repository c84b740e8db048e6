import { build } from 'esbuild';
import { expect } from './index.js';
import { ROOT } from './process.js';

/** The text of fixtures/mistakes.js, in one file with the built package. */
export async function bundleMistakes(options) {
  const entry = { entryPoints: ['spec/fixtures/mistakes.js'], absWorkingDir: ROOT };
  return (await build({ ...entry, bundle: true, write: false, ...options })).outputFiles[0].text;
}

/** Checks that each of its mistakes was named once, with its remedy and its line in `bundle`. */
export function expectMistakesNamed(warnings, bundle) {
  const lines = bundle.split('\n');
  const named = warnings.map(warning => [
    /the \w+(?=["'])/.exec(lines[/:(\d+):\d+/.exec(warning.replace(/http:\/\/[^/]*/g, ''))?.[1] - 1])?.[0],
    /yield\*|throwIfCanceled|grace|detach/.exec(warning)?.[0],
  ]);
  expect(named, warnings.join('\n')).to.have.deep.members([
    ['the wait', 'yield*'],
    ['the catch', 'throwIfCanceled'],
    ['the straggler', 'grace'],
    ['the cache', 'detach'],
  ]);
}
