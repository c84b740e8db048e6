// A promise that rejects after a cancel may only repeat an error that has been dealt with: an async function that awaits
// work of ours throws that work's error again. So the errors that find a keeper during a cancel are noted.
import { isEcho } from '../../base/cancels/echo.js';
import type { CanceledError } from '../../base/errors/canceled.js';
import { isObject } from '../../base/kinds.js';
import type { Node } from './node.js';
import { reportError } from './user-code.js';

// Objects are held weakly, since a program may use one reason for all its cancels.
const kept = new WeakMap<object, [primitives: Set<unknown>, objects: WeakSet<object>]>();

/** Notes that work which stops with `reason` has taken charge of `error`. */
export function noteKept(error: unknown, reason: object | null): void {
  if (!reason) return;
  if (!kept.has(reason)) kept.set(reason, [new Set(), new WeakSet()]);
  kept.get(reason)![+isObject(error)]!.add(error as object);
}

/** Whether `error` only repeats a stop with `reason`, or an error that this has dealt with. */
export function repeatsStop(error: unknown, reason: CanceledError | null): boolean {
  const isKept = kept.get(reason!)?.[+isObject(error)]!.has(error as object);
  // If a failure began this stop, it came before the cancel existed, and so could not be noted under it.
  return isKept || isEcho(error, reason) || (error !== undefined && error === reason?.cause);
}

/** Reports what a promise rejected with while `node` was stopping, unless that is no news. */
export function reportLateRejection(node: Node, error: unknown, report = reportError): void {
  for (let above: Node | null = node; above; above = above.parent)
    if (repeatsStop(error, above.reason) || (error !== undefined && error === above.rare?.failure?.error)) return;
  report(error);
}
