import { checkBody } from '../base/checks/arguments.js';
import { CPromise, exclusive, type Returned } from '../index.js';
import { cancelable, type CancelablePromise } from './cancelable-promise.js';

/**
 * `exclusive`, but a call also silences the chain of the previous one: none of its handlers runs any more.
 *
 * @example
 * const search = exclusivePromise((text: string) => CPromise.delay(10, text));
 * search('ca').then(text => console.log(text));
 * search('cancel').then(text => console.log(text));
 * // prints: cancel
 */
export function exclusivePromise<A extends unknown[], R, This = unknown>(
  fn: (this: This, ...args: A) => R,
): (this: This, ...args: A) => CancelablePromise<Returned<R>> {
  checkBody(fn, 'fn');
  let latest: CancelablePromise<Returned<R>> | undefined;
  const start = exclusive(function (this: This, ...args: A) {
    latest?.cancel();
    return fn.apply(this, args);
  } as (this: unknown, ...args: A) => R);

  return function (...args) {
    const run = start.apply(this, args);
    let chain!: CancelablePromise<Returned<R>>;
    // The run has an owner. Its chain needs none, and the caller may be the very run that was just canceled.
    CPromise.detach(() => void (chain = cancelable(run)));
    if (!run.isCanceled) latest = chain;
    return chain;
  };
}
