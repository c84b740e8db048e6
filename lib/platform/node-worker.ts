import { resolve as resolvePath } from 'node:path';
import { Worker } from 'node:worker_threads';
import { check } from '../core/check.js';
import { CPromise } from '../index.js';

/**
 * Runs a file in a worker thread, with `data` as its `workerData`, and gives the first message that
 * it posts. The thread is terminated however that ends, even inside an endless loop.
 *
 * @example
 * const primes = yield* runWorker<number[]>(new URL('./sieve.js', import.meta.url), 1e9).timeout(5000);
 */
export function runWorker<T = unknown>(file: string | URL, data?: unknown): CPromise<T> {
  check(file instanceof URL || (typeof file === 'string' && file), 'file', 'a path or a file URL', file);
  const location = file instanceof URL || file.startsWith('file:') ? new URL(file) : resolvePath(file);

  return CPromise.from(
    ({ defer }): Promise<T> => {
      const worker = new Worker(location, { workerData: data });
      defer(() => worker.terminate());
      return new CPromise((resolve, reject) => {
        worker.on('message', resolve).on('messageerror', reject).on('error', reject);
        worker.on('exit', code => reject(new Error(`The worker ${file} exited with code ${code} before it answered`)));
      });
    },
    { label: 'worker' },
  ) as CPromise<T>;
}
