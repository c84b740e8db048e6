// A promise that rejects after a cancel may only repeat an error that has been dealt with: an async function that awaits
// work of ours throws that work's error again. So the errors that find a keeper during a cancel are noted.
import { isEcho } from '../../base/cancels/echo.js';
import type { CanceledError } from '../../base/errors/canceled.js';
import { isObject } from '../../base/kinds.js';
import type { Node } from './node.js';
import { reportError } from './user-code.js';

/** The errors that have found a keeper during one cancel. */
interface Kept {
  primitives: Set<unknown>;
  /** They are held weakly, since a program may use one reason for all its cancels. */
  objects: WeakSet<object>;
}

const keptByReason = new WeakMap<object, Kept>();

/** Notes that work which stops with `reason` has taken charge of `error`. */
export function noteKept(error: unknown, reason: object | null): void {
  if (!reason) return;
  let kept = keptByReason.get(reason);
  if (!kept) keptByReason.set(reason, (kept = { primitives: new Set(), objects: new WeakSet() }));
  if (isObject(error)) kept.objects.add(error);
  else kept.primitives.add(error);
}

function isKept(error: unknown, reason: object | null): boolean {
  const kept = reason && keptByReason.get(reason);
  return !!kept && (isObject(error) ? kept.objects.has(error) : kept.primitives.has(error));
}

/** Whether `error` only repeats a stop with `reason`, or an error that this has dealt with. */
export function repeatsStop(error: unknown, reason: CanceledError | null): boolean {
  // If a failure began this stop, it came before the cancel existed, and so could not be noted under it.
  const isCause = error !== undefined && error === reason?.cause;
  return isKept(error, reason) || isEcho(error, reason) || isCause;
}

/** Reports what a promise rejected with while `node` was stopping, unless that is no news. */
export function reportLateRejection(node: Node, error: unknown, report = reportError): void {
  for (let above: Node | null = node; above; above = above.parent)
    if (repeatsStop(error, above.reason) || (error !== undefined && error === above.rare?.failure?.error)) return;
  report(error);
}
