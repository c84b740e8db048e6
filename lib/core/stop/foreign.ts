// Passes a cancel on to thenables that are not ours.
import type { CanceledError } from '../../base/errors/canceled.js';
import { hasCancel } from '../../base/kinds.js';
import type { Node } from '../state/node.js';
import { callHandler } from '../state/user-code.js';
import { foreignPromiseOf, standIns } from '../state/work.js';

/** Calls a foreign thenable's `cancel`, if it has one. */
export function cancelForeign(thenable: object, reason: CanceledError): void {
  callHandler(() => {
    // Some libraries return the canceled promise, whose rejection is no news.
    if (hasCancel(thenable)) thenable.cancel(reason);
  });
}

/** Tells a foreign thenable, once, that its last waiter has left. */
export function abandonForeign(standIn: Node, reason: CanceledError): void {
  const thenable = foreignPromiseOf(standIn);
  if (!thenable || standIn.reason) return;
  standIn.reason = reason;
  standIns.set(thenable, standIn);
  cancelForeign(thenable, reason);
}
