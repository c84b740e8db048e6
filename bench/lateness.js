// How many milliseconds late a timeout stops a loop that never waits: node bench/lateness.js LOOP
import assert from 'node:assert/strict';
import { CPromise, TimeoutError } from 'cpromise';
import { repeat } from './sample.js';

const LIMIT_MS = 20;
const loops = { bare: () => {}, promise: () => Promise.resolve() };
const next = loops[process.argv[2]];

async function measure() {
  const start = performance.now();
  const loop = CPromise.from(function* () {
    for (;;) yield next();
  });
  await assert.rejects(loop.timeout(LIMIT_MS), TimeoutError);
  return performance.now() - start - LIMIT_MS;
}

await measure();
console.log(Math.max(...(await repeat(measure, 0, 30))));
