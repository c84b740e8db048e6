// Microseconds for each unit of one shape at one size: node --expose-gc bench/scale.js SHAPE COUNT
import { median, repeat } from './sample.js';
import { PROCESSES, SHAPES, YARDSTICK } from './shapes.js';

const run = { ...SHAPES, ...PROCESSES, ...YARDSTICK }[process.argv[2]];
const count = Number(process.argv[3]);

async function measure() {
  const start = performance.now();
  // A shape with a costly set-up gives the time at which the part to measure began.
  const from = (await run(count)) ?? start;
  return ((performance.now() - from) * 1000) / count;
}

await repeat(measure, 300, 1);
console.log(median(await repeat(measure, 600, 3)));
