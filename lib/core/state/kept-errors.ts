// The errors that found a keeper during a cancel. An async function that awaits the work behind one throws it again.
import { isObject } from '../../base/kinds.js';

// Objects are held weakly, since a program may use one reason for all its cancels.
const kept = new WeakMap<object, [primitives: Set<unknown>, objects: WeakSet<object>]>();

/** Notes that work which stops with `reason` has taken charge of `error`. */
export function noteKept(error: unknown, reason: object | null): void {
  if (!reason) return;
  if (!kept.has(reason)) kept.set(reason, [new Set(), new WeakSet()]);
  kept.get(reason)![+isObject(error)]!.add(error as object);
}

/** Whether work which stops with `reason` has taken charge of `error`. */
export function isKept(error: unknown, reason: object | null): boolean {
  return !!kept.get(reason!)?.[+isObject(error)]!.has(error as object);
}
