import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { immediate } from './jobs.js';

export const mean = values => values.reduce((a, b) => a + b) / values.length;

export const median = values => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The milliseconds that all threads of this process have run, so with the collector's and without any wait for a core. */
export function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

let counted = 0;

/**
 * The CPU time since the last call. V8 puts collections off until the event loop turns, so a job that never lets it turn
 * leaves some of its work to be done between two samples.
 */
export function cpuTimeSinceLast() {
  const before = counted;
  return (counted = cpuTime()) - before;
}

/** The heap in use after a full collection. */
export function heapUsed() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** Calls `measure` until `ms` have passed, at least `least` times, and gives its results. */
export async function repeat(measure, ms, least) {
  const results = [];
  for (const start = performance.now(); results.length < least || performance.now() - start < ms;)
    results.push(await measure());
  return results;
}

/** Warms up for `ms`, and then gives turns.js one figure for each of its messages. */
export async function takeSamples(measure, ms = 1000) {
  process.on('message', async () => process.send(await measure()));
  process.send((await repeat(measure, ms, 1)).at(-1));
}

/** Lets the event loop turn until `isDone`. */
export async function until(isDone) {
  while (!isDone()) await immediate();
}

/** Holds the thread up, so that the timers which come due meanwhile fire together. */
export function sleepThread(ms) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** The milliseconds of the longest turn of the event loop until `isDone`. */
export async function longestStall(isDone) {
  let stall = 0;
  for (let last = performance.now(), now; !isDone(); last = now) {
    await immediate();
    stall = Math.max(stall, (now = performance.now()) - last);
  }
  return stall;
}

export const NODE_FLAGS = ['--expose-gc', '--max-old-space-size=4000'];

/** Runs a script of this folder in a process of its own, and gives the number that it prints. */
export async function inOwnProcess(script, ...args) {
  const file = fileURLToPath(new URL(script, import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [...NODE_FLAGS, file, ...args], { timeout: 120_000 });
  return Number(stdout);
}
