// The interface of the package cancellable.
import { checkFunction } from '../base/checks/arguments.js';
import { CanceledError, CPromise } from '../index.js';

/** What `cancellation` rejects with. */
class CancellationError extends CanceledError {
  override name = 'CancellationError';
  /** Always true. */
  readonly cancelled = true;
}

/**
 * A promise whose `cancel` only tells the function behind it, which decides the outcome.
 *
 * @example
 * const saving: CancellablePromise<string> = cancellable(async (cancellation, cancelled) => {
 *   await null;
 *   return cancelled() ? 'skipped' : 'saved';
 * });
 * saving.cancel();
 * console.log(await saving);
 * // prints: skipped
 */
export interface CancellablePromise<T> extends Promise<T> {
  cancel(message?: string): void;
}

/**
 * Calls `fn` with a promise that rejects at a cancel, and a function that tells whether there has been one.
 *
 * @example
 * const request = cancellable(cancellation => Promise.race([cancellation, new Promise(() => {})]));
 * request.cancel('no longer needed');
 * await request.catch(error => console.log(error.message));
 * // prints: no longer needed
 */
export function cancellable<T>(
  fn: (cancellation: Promise<unknown>, cancelled: () => boolean) => PromiseLike<T>,
): CancellablePromise<T> {
  checkFunction(fn, 'fn');
  let isCancelled = false;
  let cancel!: (message?: string) => void;
  let endCancellation!: (outcome: unknown) => void;
  const cancellation = new Promise((resolve, reject) => {
    endCancellation = resolve;
    cancel = message => {
      isCancelled = true;
      reject(new CancellationError(message || 'cancelled'));
    };
  });
  // `fn` may use only the flag.
  cancellation.catch(() => {});

  const promise = new CPromise<T>((resolve, reject, { onCancel }) => {
    onCancel(error => cancel(error.message));
    const outcome = Promise.resolve(fn(cancellation, () => isCancelled) as PromiseLike<T>);
    outcome.then(endCancellation, endCancellation);
    outcome.then(resolve, reject);
  });
  return Object.assign(promise as Promise<T>, { cancel });
}

/** The error class of a cancel. */
cancellable.CancellationError = CancellationError as new (message?: string) => CancellationError;
