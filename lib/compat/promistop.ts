// The interface of Promistop.
import { checkFunction, checkOptional } from '../base/checks/arguments.js';
import { limitsOf, optionsOf } from '../base/checks/options.js';
import { CPromise, type Options } from '../index.js';

/**
 * Options of `makeCancellable`.
 *
 * @example
 * const options: MakeCancellableOptions = { cancelReason: 'the user left' };
 * const request = makeCancellable(() => new Promise(() => {}), options);
 * request.cancel();
 * await request.catch(error => console.log(error.message));
 * // prints: the user left
 */
export interface MakeCancellableOptions extends Options {
  /** Gives `fn` a signal. */
  abortable?: boolean | undefined;
  /** The reason of a `cancel()` that gives none. */
  cancelReason?: unknown;
}

/**
 * A `CPromise` with Promistop's way to ask whether it was canceled.
 *
 * @example
 * const request: StoppablePromise<void> = makeCancellable(() => CPromise.delay(60_000));
 * request.cancel();
 * console.log(request.isCancelled());
 * // prints: true
 */
export interface StoppablePromise<T> extends CPromise<T> {
  isCancelled(): boolean;
}

/**
 * Calls `fn`, and gives a promise of its result that rejects at a cancel.
 *
 * @example
 * import { setTimeout as sleep } from 'node:timers/promises';
 * const alarm = makeCancellable(({ signal }) => sleep(60_000, undefined, { signal }), { abortable: true });
 * alarm.cancel('no longer needed');
 * await alarm.catch(error => console.log(error.message));
 * // prints: no longer needed
 */
export function makeCancellable<T>(
  fn: (context: { signal?: AbortSignal }) => T | PromiseLike<T>,
  options?: MakeCancellableOptions,
): StoppablePromise<T> {
  const { abortable, cancelReason } = optionsOf(options);
  checkFunction(fn, 'fn');
  checkOptional(abortable, 'abortable', 'boolean');
  const limits = limitsOf(options);
  // The extra link leaves time to cancel a plain value too.
  const promise = CPromise.from(scope => fn(abortable ? { signal: scope.signal } : {}), limits).then() as CPromise<T>;
  return Object.assign(promise, {
    cancel: (reason: unknown = cancelReason) => CPromise.prototype.cancel.call(promise, reason),
    isCancelled: () => promise.isCanceled,
  });
}
