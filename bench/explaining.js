// Prints the microseconds for one error, or the milliseconds for one dump. Arguments: WHAT
import { CPromise, wait } from 'cpromise';
import { median, repeat } from './sample.js';

const COUNT = 2000;
const DEPTH = 5;
const never = () => new Promise(() => {});

const typed = CPromise.promisify(function* level(depth, work) {
  yield* depth > 1 ? typed(depth - 1, work) : wait(work());
});

const plain = CPromise.promisify(function* level(depth, work) {
  yield depth > 1 ? plain(depth - 1, work) : work();
});

const decline = async () => {
  throw new Error('declined');
};

async function perError(start) {
  const began = performance.now();
  const results = await CPromise.allSettled(Array.from({ length: COUNT }, start));
  if (results.some(({ status }) => status !== 'rejected')) throw new Error('not all have failed');
  return (1000 * (performance.now() - began)) / COUNT;
}

async function perDump(count, isWhole) {
  const { dumpTree } = await import('cpromise/node');
  const tree = CPromise.all(Array.from({ length: count }, () => plain(1, never)));
  const began = performance.now();
  const text = isWhole ? dumpTree() : dumpTree(tree);
  const ms = performance.now() - began;
  if (!text.includes(`${count} × level`)) throw new Error('the tasks are not in the dump');
  await tree.cancelAndWait();
  return ms;
}

const MEASURES = {
  'timeout, yield*': () => perError(() => typed(DEPTH, never).timeout(0)),
  'timeout, yield': () => perError(() => plain(DEPTH, never).timeout(0)),
  'failure, yield*': () => perError(() => typed(DEPTH, decline)),
  'failure, yield': () => perError(() => plain(DEPTH, decline)),
  'dump of 100': () => perDump(100, false),
  'dump of all 100': () => perDump(100, true),
  'dump of 100,000': () => perDump(100_000, false),
  'dump of all 100,000': () => perDump(100_000, true),
};

console.log(median((await repeat(MEASURES[process.argv[2]], 3000, 4)).slice(1)));
