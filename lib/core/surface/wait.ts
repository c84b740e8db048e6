import { limitsOf, NO_RUN, optionsIn } from '../../base/checks/options.js';
import type { Steps, TaskFunction, Work, Yielded } from '../../base/types.js';
import { OneYield } from '../run/one-yield.js';

/**
 * The `await` of a task: `yield* wait(work)` waits for a promise or any other work, and is a checkpoint. A plain
 * `yield work` does the same, but its result has the type `any`.
 *
 * @example
 * await CPromise.from(function* () {
 *   console.log(yield* wait(Promise.resolve('typed')));
 *   yield Promise.resolve('not typed');
 * });
 * // prints: typed
 */
export function wait<T>(work: PromiseLike<T>): Steps<Awaited<T>>;
export function wait<T>(work: TaskFunction<T>): Steps<Awaited<T>>;
// For a generic `T | PromiseLike<T>`, which `Yielded` could not take apart. No other work gives `T` a type.
export function wait<T = never>(work: NoInfer<T> | PromiseLike<T>): Steps<Awaited<T>>;
export function wait<W extends Work>(work: W): Steps<NoInfer<Yielded<W>>>;
export function wait(work: unknown, options?: unknown): unknown {
  if (options !== undefined) limitsOf(optionsIn(options, work), NO_RUN);
  return new OneYield(work);
}
