// Who waits for whom.
import * as commit from '../commit/index.js';
import * as explain from '../explain/index.js';
import * as grace from '../grace/index.js';
import * as pause from '../pause/index.js';
import * as progress from '../progress/index.js';
import { Flag, markInputFailed, markInputSucceeded, markLive } from '../state/flags.js';
import type { Node, Waiter } from '../state/node.js';
import { nodeOf } from '../state/relations.js';
import { enqueue } from '../state/scheduler/run-queue.js';
import * as tether from '../tether/index.js';
import { foretellTo } from './foretell.js';

/** Stores what a waiter will find when it is resumed. That may have come from a native `promise`. */
export function setInput(waiter: Waiter, hasFailed: boolean | number, value: unknown, promise?: unknown): void {
  if (hasFailed) {
    markInputFailed(waiter);
    if (waiter.flags & Flag.Edge) foretellTo(waiter);
    explain.afterError(nodeOf(waiter), value, waiter.source, promise);
  } else markInputSucceeded(waiter);
  waiter.value = value;
}

/** Wakes a waiter with a value or an error. */
export function wake(waiter: Waiter, hasFailed: boolean | number, value: unknown): void {
  setInput(waiter, hasFailed, value);
  enqueue(waiter);
}

/** Counts `waiter` among the live waiters of `source`. */
export function countAsLive(waiter: Waiter, source: Node): void {
  waiter.source = source;
  markLive(waiter);
  source.liveWaiters++;
  const { rare } = source;
  if (rare === null) return;
  const { onWait } = rare;
  tether.afterWait(nodeOf(waiter), source);
  commit.afterWait(nodeOf(waiter), source);
  if (rare.willFail) foretellTo(waiter);
  if (onWait) {
    rare.onWait = undefined;
    onWait(waiter);
  }
}

/** Makes `waiter` wait for `source`. It is always resumed later, even if `source` has settled. */
export function waitFor(waiter: Waiter, source: Node): void {
  countAsLive(waiter, source);
  const first = source.firstWaiter;
  if (source.flags & Flag.Settled) wake(waiter, source.flags & Flag.Rejected, source.value);
  else if (first !== null) {
    const last = first.prevWaiter!;
    last.nextWaiter = waiter;
    waiter.prevWaiter = last;
    first.prevWaiter = waiter;
  } else source.firstWaiter = waiter.prevWaiter = waiter;

  const node = nodeOf(waiter);
  grace.afterWait(node, source);
  pause.afterWait(node, source);
  progress.afterWait(node, waiter);
}

/** Takes a waiter off the list of its pending source. */
export function stopWaiting(waiter: Waiter): void {
  const { prevWaiter, nextWaiter } = waiter;
  const source = waiter.source!;
  if (source.firstWaiter === waiter) source.firstWaiter = nextWaiter;
  else prevWaiter!.nextWaiter = nextWaiter;
  const after = nextWaiter ?? source.firstWaiter;
  if (after) after.prevWaiter = prevWaiter;
  waiter.source = waiter.prevWaiter = waiter.nextWaiter = null;
}
