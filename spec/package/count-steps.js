// Prints, for each shape of the scale benchmark, how many blocks of the package's code run at two sizes.
// Unlike a time, that count is the same on every machine.
import { Session } from 'node:inspector/promises';

const session = new Session();
session.connect();
await session.post('Profiler.enable');
await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
const { SHAPES } = await import('../../bench/shapes.js');

async function stepsSinceLast() {
  const { result } = await session.post('Profiler.takePreciseCoverage');
  const functions = result.filter(script => script.url.includes('/dist/')).flatMap(script => script.functions);
  return functions.flatMap(each => each.ranges).reduce((sum, range) => sum + range.count, 0);
}

const steps = {};
await stepsSinceLast();
for (const [name, run] of Object.entries(SHAPES)) {
  steps[name] = [];
  for (const count of [300, 3000]) {
    await run(count);
    steps[name].push(await stepsSinceLast());
  }
}
console.log(JSON.stringify(steps));
