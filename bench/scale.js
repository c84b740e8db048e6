// Nanoseconds to start and cancel one task: node --expose-gc bench/scale.js SHAPE COUNT
import assert from 'node:assert/strict';
import { CPromise } from 'cpromise';
import { immediate, times } from './jobs.js';
import { median, repeat } from './sample.js';

const [shape, count] = [process.argv[2], Number(process.argv[3])];
let started, cleanups;

function* waitFor(makeWork) {
  started++;
  try {
    yield makeWork();
  } finally {
    cleanups++;
  }
}

const forever = () => new CPromise(() => {});
const down = depth => waitFor(() => (depth > 1 ? down(depth - 1) : forever()));
const shapes = {
  wide: () => times(count, () => waitFor(forever)),
  deep: () => down(count),
  waiters() {
    const source = forever();
    return times(count, () => waitFor(() => source));
  },
};

/** The yardstick: as many async functions, suspended and then rejected, with no tree at all. */
function startNative() {
  const rejects = [];
  const all = Promise.allSettled(
    times(count, async () => {
      started++;
      try {
        await new Promise((_, reject) => rejects.push(reject));
      } finally {
        cleanups++;
      }
    }),
  );
  return { cancelAndWait: () => (rejects.forEach(reject => reject()), all) };
}

async function measure() {
  started = cleanups = 0;
  const start = performance.now();
  const root = shape === 'native' ? startNative() : CPromise.from(shapes[shape]());
  while (started < count) await immediate();
  await root.cancelAndWait();
  assert.equal(cleanups, count);
  return ((performance.now() - start) * 1e6) / count;
}

await repeat(measure, 300, 1);
console.log(median(await repeat(measure, 600, 3)));
