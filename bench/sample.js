import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const median = values => values.toSorted((a, b) => a - b)[values.length >> 1];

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

export const NODE_FLAGS = ['--expose-gc', '--max-old-space-size=4000'];

/** Runs a script of this folder in a process of its own, and gives the number that it prints. */
export async function inOwnProcess(script, ...args) {
  const file = fileURLToPath(new URL(script, import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [...NODE_FLAGS, file, ...args], { timeout: 120_000 });
  return Number(stdout);
}
