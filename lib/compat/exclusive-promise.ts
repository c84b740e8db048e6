import { exclusive, type Returned } from '../index.js';
import { cancelable, type CancelablePromise } from './cancelable-promise.js';

/** `exclusive`, but a call also silences the chain of the previous one: none of its handlers runs any more. */
export function exclusivePromise<A extends unknown[], R, This = unknown>(
  fn: (this: This, ...args: A) => R,
): (this: This, ...args: A) => CancelablePromise<Returned<R>> {
  const start = exclusive(fn as (this: unknown, ...args: A) => R);
  let latest: CancelablePromise<Returned<R>> | undefined;
  return function (...args) {
    latest?.cancel();
    return (latest = cancelable(start.apply(this, args)));
  };
}
