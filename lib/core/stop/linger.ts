// What becomes of a wait for a promise that is not ours, when a waiter stops below work with a grace.
import type { CanceledError } from '../../base/errors.js';
import { nextMicrotask } from '../../base/host.js';
import { Flag } from '../state/flags.js';
import type { Node, Waiter } from '../state/node.js';
import { postpone } from './grace.js';
import { noteLeftover } from './leftovers.js';
import { reportLateRejection, stragglerOf } from './stragglers.js';

/** Tells whether the wake-up of `waiter`, which is about to leave what it waits for, has been postponed. */
export function lingers(node: Node, waiter: Waiter, reason: CanceledError): boolean {
  const { flags, source, value } = waiter;
  const grace = node.rareState?.grace;
  if (grace?.isSpent || node.rareState?.readsSource) return false;
  if (source ? !(source.flags & Flag.Foreign) : flags & (Flag.Edge | Flag.Running | Flag.Ended)) return false;
  if (source ? source.flags & Flag.Settled : !(flags & Flag.Bridged)) {
    // It has rejected just now, and the waiter would drop that in its turn.
    if (grace && flags & Flag.InputFailed) nextMicrotask(() => reportLateRejection(node, value));
    return false;
  }
  const straggler = stragglerOf(node, source, reason);
  if (!straggler) return false;
  if (grace) postpone(grace, waiter, straggler);
  else noteLeftover(node, straggler);
  return !!grace;
}
