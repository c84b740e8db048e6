// Postpones the wake-up of a waiter until its straggler has settled, or the time is up.
import { Timer } from '../../base/timer.js';
import { Flag, markBelowGrace } from '../state/flags.js';
import { afterSettled, ensureRareState, type Node, type Waiter } from '../state/node.js';
import { nearestName } from '../state/relations.js';
import { enqueue } from '../state/run-queue.js';
import { reportWarning } from '../state/user-code.js';
import type { Grace, Straggler } from './state.js';

function clearIfDone({ owner, postponed, timer }: Grace): void {
  if (!postponed.size && owner.flags & Flag.Settled) timer?.stop();
}

/** Gives a new node a grace of its own, in place of that of the work that it may stop with. */
export function setGrace(owner: Node, ms: number): void {
  const grace = (ensureRareState(owner).grace = { owner, ms, isSpent: !ms, postponed: new Map() });
  if (!ms) return;
  markBelowGrace(owner);
  afterSettled(owner, () => clearIfDone(grace));
}

function release(grace: Grace, waiter: Waiter): void {
  grace.postponed.get(waiter)!.waiters?.delete(waiter);
  grace.postponed.delete(waiter);
  enqueue(waiter);
  clearIfDone(grace);
}

function describe(stragglers: Iterable<Straggler>): string {
  const MOST_NAMES = 10;
  const counts = new Map<string, number>();
  for (const { name } of new Set(stragglers)) counts.set(name, (counts.get(name) ?? 0) + 1);
  const names = Array.from(counts, ([name, count]) => JSON.stringify(name) + (count > 1 ? ` (${count} times)` : ''));
  return (
    names.slice(0, MOST_NAMES).join(', ') + (counts.size > MOST_NAMES ? ` and ${counts.size - MOST_NAMES} more` : '')
  );
}

function runOut(grace: Grace): void {
  if (!grace.postponed.size) return;
  const names = describe(grace.postponed.values());
  grace.isSpent = true;
  for (const waiter of grace.postponed.keys()) release(grace, waiter);
  reportWarning(
    `the grace of ${JSON.stringify(nearestName(grace.owner))} (${grace.ms} ms) has run out. ` +
      `It leaves promises that are still pending in ${names}.`,
  );
}

// It need not mind a pause, since a cancel ends that.
function runFor(grace: Grace, ms: number): void {
  grace.timer = new Timer(ms, () => runOut(grace)).run();
}

/** Starts the time, unless it has been started. */
export function startGrace(grace: Grace): void {
  if (!grace.isSpent && !grace.timer) runFor(grace, grace.ms);
}

/** Wakes `waiter` when `straggler` settles or the time is up. The grace is not spent. */
export function postpone(grace: Grace, waiter: Waiter, straggler: Straggler): void {
  startGrace(grace);
  // If the time ended while nothing was waited for, no warning was given. It ends once more, to name this straggler.
  if (grace.timer!.handle === undefined && grace.ms < Infinity) runFor(grace, 0);
  grace.postponed.set(waiter, straggler);
  straggler.waiters!.set(waiter, () => release(grace, waiter));
}
