// Stragglers pass from one copy of the package to another as promises of their arrival.
import { unneeded } from '../../base/cancels/reasons.js';
import { NativePromise } from '../../base/host/globals.js';
import type { Node } from '../state/node.js';
import { ensureNote } from '../state/outlived.js';
import { Grace } from './grace.js';
import { timeBelow } from './option.js';
import { remember, stragglersOf } from './remember.js';
import type { Arrival } from './state.js';
import { arrive, createFate, createStraggler, settleFate } from './stragglers.js';
import { noteLateSuccess, timeoutBehind } from './timeouts.js';

/** For each pending straggler below `node`, what fulfills when it has settled. That is no wait, and starts no timer. */
export function arrivalsBelow(node: Node): Promise<Arrival>[] {
  const fates = node.rare!.left ? stragglersOf(node).map(({ fate }) => fate) : [];
  return fates
    .filter(({ isPending }) => isPending)
    .map(fate => (fate.arrival ??= new NativePromise(resolve => (fate.onArrival = resolve))));
}

/** `node` stands for work of another copy. That has ended, with `error` if any, and has left these stragglers. */
export function afterEndElsewhere(
  node: Node,
  error: unknown,
  arrivals: Promise<Arrival>[],
  hasLateSuccess: boolean,
): void {
  if (!arrivals.length && !hasLateSuccess) return;
  const reason = timeoutBehind(error) ?? unneeded();
  if (hasLateSuccess) noteLateSuccess(reason);
  const grace = node.rare!.grace ?? new Grace(timeBelow(node));
  if (grace.isSpent) return;
  for (const arrival of arrivals) {
    const note = ensureNote(arrival);
    if (!note.fate) {
      const fate = (note.fate = createFate());
      void arrival.then(news => (news ? arrive(fate, grace, reason, news.hasFailed, news.error) : settleFate(fate)));
    }
    remember(node, createStraggler(node, note.fate, grace.start()));
  }
}
