// The interface of p-some-first.
import { type CPromise, type Result, someFirst } from '../index.js';

/**
 * `someFirst`, but if all inputs fail and there is no fallback, it rejects with the array of their errors.
 *
 * @example
 * await pSomeFirst([CPromise.reject(new Error('down'))]).catch(errors => console.log(errors.length));
 * // prints: 1
 */
export function pSomeFirst<W, F = never>(inputs: Iterable<W>, fallback?: F): CPromise<Result<W> | Awaited<F>> {
  return someFirst(inputs as Iterable<never>, { fallback }).catch(error => {
    throw error instanceof AggregateError ? error.errors : error;
  }) as CPromise<never>;
}
