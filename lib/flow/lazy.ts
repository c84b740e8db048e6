import { EACH_RUN, limitsFor } from '../base/checks/options.js';
import type { CPromise, Options, Result, TaskFunction, Work } from '../base/types.js';
import { mark, whenWaitedFor } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';

/**
 * Gives a promise whose work starts when it is first waited for, and never if it is canceled first. A `timeout`
 * counts from that start.
 *
 * @example
 * const config = lazy(() => console.log('loading'));
 * console.log('defined');
 * await config;
 * // prints: defined
 * // prints: loading
 */
export function lazy<T>(work: TaskFunction<T>, options?: Omit<Options, 'signal'>): CPromise<Awaited<T>>;
export function lazy<W extends Work>(work: W, options?: Omit<Options, 'signal'>): CPromise<NoInfer<Result<W>>>;
export function lazy(work: unknown, options?: unknown): CPromise<unknown> {
  const limits = limitsFor(work, options, EACH_RUN);
  let start!: () => void;
  const task = Core.from(
    function* () {
      const { promise, resolve } = Core.withResolvers();
      start = resolve;
      yield promise;
      return Core.from(work as TaskFunction, limits && { ...limits, label: undefined });
    },
    { label: limits?.label ?? 'lazy' },
  );
  mark(task, { isLazy: true });
  whenWaitedFor(task, () => {
    mark(task, { isLazy: false });
    start();
  });
  return task;
}
