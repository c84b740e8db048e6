import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { check } from '../../../base/checks/arguments.js';
import { limitsOf, withDefaults } from '../../../base/checks/options.js';
import { CPromise, type Options } from '../../../index.js';
import { WorkerProcesses } from './processes.js';
import { printOutput, startingPoint } from './start.js';

/** Under `--watch`, Node reports each module that a worker loads through the worker's own port. */
function isWatchReport(message: unknown): boolean {
  const keys =
    process.env.WATCH_REPORT_DEPENDENCIES && message && typeof message === 'object' ? Object.keys(message) : [];
  return keys.length === 1 && /^watch:(import|require)$/.test(keys[0]!);
}

/**
 * Runs a file in a worker thread, with `data` as its `workerData`, and gives the first message that
 * it posts. The thread is terminated however that ends, even inside an endless loop, and what it runs with
 * `exec` is stopped.
 *
 * @example
 * // sieve.js ends with `parentPort.postMessage(primesBelow(workerData))`.
 * export const findPrimes = (below: number) => runWorker<number[]>('./sieve.js', below).timeout(5000);
 */
export function runWorker<T = unknown>(file: string | URL, data?: unknown, options?: Options): CPromise<T> {
  check(file instanceof URL || (typeof file === 'string' && file), 'file', 'a path or a file URL', file);
  const location = file instanceof URL || file.startsWith('file:') ? new URL(file) : pathToFileURL(file);

  return CPromise.from(
    ({ defer }): Promise<T> => {
      const processes = new WorkerProcesses();
      const worker = processes.share(() => new Worker(startingPoint(location), { workerData: data }));
      defer(() => processes.endWith(worker));
      return new CPromise((resolve, reject) => {
        worker.on(
          'message',
          message => printOutput(message) || processes.take(message) || isWatchReport(message) || resolve(message),
        );
        worker.on('messageerror', reject).on('error', reject);
        worker.on('exit', code => reject(new Error(`The worker ${file} exited with code ${code} before it answered`)));
      });
    },
    withDefaults(limitsOf(options), { label: 'worker' }),
  ) as CPromise<T>;
}
