// The three ways to wait for stragglers: by a callback, by a turn that comes later, and by a child that stands for one.
import { nextMicrotask } from '../../base/host/globals.js';
import { Flag } from '../state/flags.js';
import { reportLateRejection } from '../state/late-errors.js';
import { type Callback, ensureRareState, Node, type Waiter } from '../state/node.js';
import { adopt, join, leaveParent } from '../state/owning.js';
import { nodeOf } from '../state/relations.js';
import { enqueue } from '../state/scheduler/run-queue.js';
import type { StartTimer } from './grace.js';
import { stragglersOf } from './remember.js';
import type { Straggler } from './state.js';

/** Tells whether `node` has to wait for a straggler. If that has failed on the way here, the error is reported. */
function isStillPending(node: Node, { fate }: Straggler): boolean {
  const { unheard } = fate;
  if (unheard) {
    fate.unheard = null;
    fate.hasBeenWaitedFor = true;
    // The caller may be in the middle of a cancel.
    nextMicrotask(() => reportLateRejection(node, unheard.error));
  }
  return fate.isPending;
}

/**
 * Calls `onEnd` when the stragglers below `node` have settled or had their time, and gives what calls that off. If there
 * are none, it gives nothing and calls nothing.
 */
export function afterStragglers(node: Node, onEnd: Callback, startTimer?: StartTimer): Callback | undefined {
  if (!node.rare?.left) return;
  const pending = stragglersOf(node).filter(straggler => isStillPending(node, straggler));
  let open = pending.length;
  if (!open) return;
  const countOff = (): unknown => --open || onEnd();
  const watches = pending.map(straggler => straggler.grace.watch(straggler, node, countOff, startTimer));
  return () => watches.forEach(watch => watch.grace.unwatch(watch));
}

/** Gives `waiter` its turn when a pending straggler has settled or had its time. It waits on behalf of `node`. */
export function postpone(node: Node, waiter: Waiter, straggler: Straggler): void {
  const postponed = (ensureRareState(nodeOf(waiter)).postponed ??= new Set());
  const watch = straggler.grace.watch(straggler, node, () => {
    postponed.delete(watch);
    enqueue(waiter);
  });
  postponed.add(watch);
}

/** Keeps `node` from its next defer, and from settling, until these have settled or had their time. */
export function holdUp(node: Node, stragglers: Straggler[]): void {
  for (const straggler of stragglers) {
    if (!isStillPending(node, straggler)) continue;
    const child = new Node(Flag.Canceled, leaveParent);
    ensureRareState(child).label = straggler.name;
    adopt(node, child);
    join(node, child);
    postpone(node, child, straggler);
  }
}
