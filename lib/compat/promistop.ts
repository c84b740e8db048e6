// The interface of Promistop.
import { checkFunction, checkOptional, optionsOf } from '../base/check.js';
import { warnOfIgnored } from '../core/lowlevel.js';
import { CPromise } from '../index.js';

/** Options of `makeCancellable`. */
export interface MakeCancellableOptions {
  /** Gives `fn` a signal. */
  abortable?: boolean | undefined;
  /** The reason of a `cancel()` that gives none. */
  cancelReason?: unknown;
}

/** A `CPromise` with Promistop's way to ask whether it was canceled. */
export interface StoppablePromise<T> extends CPromise<T> {
  isCancelled(): boolean;
}

/**
 * Calls `fn`, and gives a promise of its result that rejects at a cancel.
 *
 * @example
 * const request = makeCancellable(({ signal }) => fetch(url, { signal }), { abortable: true });
 */
export function makeCancellable<T>(
  fn: (context: { signal?: AbortSignal }) => T | PromiseLike<T>,
  options?: MakeCancellableOptions,
): StoppablePromise<T> {
  const { abortable, cancelReason } = optionsOf(options);
  checkFunction(fn, 'fn');
  checkOptional(abortable, 'abortable', 'boolean');
  warnOfIgnored('makeCancellable', options);
  // The extra link leaves time to cancel a plain value too.
  const promise = CPromise.from(scope => fn(abortable ? { signal: scope.signal } : {})).then() as CPromise<T>;
  return Object.assign(promise, {
    cancel: (reason: unknown = cancelReason) => CPromise.prototype.cancel.call(promise, reason),
    isCancelled: () => promise.isCanceled,
  });
}
