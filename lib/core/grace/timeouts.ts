// What a timeout has left is also known by its error. That gets where the tree does not, as through an `await`.
import { originalOf } from '../../base/cancels/committed-copy.js';
import { isCanceledError, isPlainCancel } from '../../base/cancels/reasons.js';
import { type CanceledError, E_REASON_TIMEOUT } from '../../base/errors/canceled.js';
import { isObject } from '../../base/kinds.js';
import type { Left } from './state.js';

// A chain of causes may be a circle.
const LONGEST_CHAIN = 8;

const lateSuccesses = new WeakSet<object>();
const leftOutsideTree = new WeakMap<object, Left>();

/** What `find` has for `error`, or else for the nearest of its causes. */
function findInCauses<T>(error: unknown, find: (error: object) => T | undefined): T | undefined {
  try {
    for (let depth = 0; isObject(error) && depth < LONGEST_CHAIN; depth++, error = (error as Error).cause) {
      const found = find(originalOf(error));
      if (found) return found;
    }
  } catch {
    // An error that cannot be read has no cause.
  }
}

/** The timeout that `error` is, or was caused by. */
export function timeoutBehind(error: unknown): CanceledError | undefined {
  return findInCauses(error, each => (isCanceledError(each, E_REASON_TIMEOUT) ? each : undefined));
}

/** A promise that was left with `reason` has fulfilled. */
export function noteLateSuccess(reason: CanceledError): void {
  if (!isPlainCancel(reason)) lateSuccesses.add(reason);
}

/** Whether `error` is a timeout, or was caused by one, that left a promise which has then fulfilled. */
export const hasLateSuccess = (error: unknown): boolean => !!findInCauses(error, each => lateSuccesses.has(each));

/** Work with no owner has timed out, and has left these. */
export function noteLeftBy(timeout: CanceledError, left: Left): void {
  leftOutsideTree.set(timeout, left);
}

/** What such a timeout has left, if `error` is one or was caused by one. */
export const leftBy = (error: unknown): Left | undefined => findInCauses(error, each => leftOutsideTree.get(each));
