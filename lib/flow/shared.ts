import { Core } from '../core/index.js';
import type { CallerThis, CPromise, Returned, Steps, TaskScope } from '../core/types.js';
import { keyed, type KeyOptions } from './keyed.js';

/**
 * Wraps `fn` so that concurrent calls with one key, by default the first argument, share a run. The
 * run stops when its last caller leaves. Nothing is cached once it has ended.
 *
 * @example
 * const loadUser = shared(function* (id: number) {
 *   return yield* query(id);
 * });
 */
export function shared<A extends unknown[], R, This = TaskScope>(
  fn: (this: This, ...args: A) => Steps<R>,
  options?: KeyOptions<NoInfer<A>, NoInfer<CallerThis<This>>>,
): (this: CallerThis<This>, ...args: A) => CPromise<Awaited<R>>;
export function shared<A extends unknown[], R, This = TaskScope>(
  fn: (this: This, ...args: A) => R,
  options?: KeyOptions<NoInfer<A>, NoInfer<CallerThis<This>>>,
): (this: CallerThis<This>, ...args: A) => CPromise<Returned<R>>;
export function shared(fn: unknown, options?: KeyOptions<unknown[]>): (...args: unknown[]) => CPromise<unknown> {
  return keyed(
    fn,
    options,
    (...args) => args[0],
    // Each caller waits through a task of its own, which keeps the run alive when its starter is canceled.
    (latest, start) => Core.from(() => (latest?.task && !latest.task.isCanceled ? latest.task : start())),
  );
}
