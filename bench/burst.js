// Prints what it costs when 20,000 trees of five tasks are stopped at once. Arguments: timeout|cancel stall|cpu
import { CPromise, wait } from 'cpromise';
import { cpuTime, longestStall, median, sleepThread } from './sample.js';

const COUNT = 20_000;
const DEPTH = 5;
const DUE_MS = 500;
const ROUNDS = 5;

const [how, figure] = process.argv.slice(2);

const level = CPromise.promisify(function* level(depth) {
  yield* depth > 1 ? level(depth - 1) : wait(new Promise(() => {}));
});

const STOPS = {
  timeout: task => task.timeout(DUE_MS),
  cancel: task => setTimeout(() => task.cancel(), DUE_MS),
};

async function measure() {
  const tasks = Array.from({ length: COUNT }, () => level(DEPTH));
  const stopped = CPromise.allSettled(tasks);
  globalThis.gc();
  tasks.forEach(STOPS[how]);
  sleepThread(DUE_MS + 10);
  const began = cpuTime();
  const stall = await longestStall(() => !stopped.isPending);
  const cpu = cpuTime() - began;
  if (!tasks.every(task => task.isCanceled)) throw new Error('not all were stopped');
  return { stall, cpu };
}

const results = [];
for (let round = 0; round < ROUNDS; round++) results.push((await measure())[figure]);
console.log(median(results));
