// What a loop or a spread gets from the iterator of a promise. If that were the promise again, code that takes
// iterables apart, as React does with children, would never come to an end.
import { markAsWrapper } from '../../base/wrapped.js';

// React tells by its identity whether it has waited for a thenable before.
const thenables = new WeakMap<object, PromiseLike<unknown>>();

/** A thenable that stands for `promise`, and is not iterable. */
export function thenableFor(promise: PromiseLike<unknown>): PromiseLike<unknown> {
  let thenable = thenables.get(promise);
  if (!thenable) {
    thenable = { then: (onFulfilled, onRejected) => promise.then(onFulfilled, onRejected) };
    markAsWrapper(thenable, promise);
    thenables.set(promise, thenable);
  }
  return thenable;
}
