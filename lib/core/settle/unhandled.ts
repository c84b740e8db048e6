// Reports failures that nobody has come for.
import { isPlainCancel } from '../../base/cancels/reasons.js';
import { isWorkerd, NativePromise, nextMicrotask, noop } from '../../base/host/globals.js';
import { nextTurn, remindOfTurn } from '../../base/host/loop-turn.js';
import { Flag, markClaimed } from '../state/flags.js';
import { type Callback, ensureRareState, Node } from '../state/node.js';
import { enqueue, isBusy } from '../state/scheduler/run-queue.js';
import { reportError, warn } from '../state/user-code.js';

// The step that adds a handler may stand at the end of a long run queue, so the report waits for the queue to be empty.
// In a busy program it never is, so that wait has a limit.
const ROUNDS = 20;
const PASSES_PER_ROUND = 5;

// A Worker's request may end before the next turn, and the report with it.
const later = isWorkerd ? nextMicrotask : nextTurn;

const suspects: Node[] = [];

const isUnhandled = ({ liveWaiters, flags }: Node): boolean => !liveWaiters && !(flags & Flag.Claimed);

function report(node: Node): void {
  const { flags, value, rare } = node;
  if (!isUnhandled(node)) return;
  markClaimed(node);
  if (isPlainCancel(value)) {
    if (flags & Flag.Task && !(flags & (Flag.Canceled | Flag.Combined))) {
      warn(node, 'ended with the cancel of other work, and nobody waits for it');
    }
  } else if (rare?.onUnhandled) rare.onUnhandled(value);
  else if (flags & Flag.Combined) reportError(value);
  else {
    const rejection = NativePromise.reject(value);
    ensureRareState(node).onWait = () => void rejection.catch(noop);
  }
}

/** Calls back when all that is queued has had `passes` turns. */
function afterPasses(passes: number, callback: Callback): void {
  enqueue(new Node(0, marker => (--passes ? enqueue(marker) : callback())));
}

function reportOrWait(batch: Node[], round = 1): void {
  const unhandled = batch.filter(isUnhandled);
  if (round === ROUNDS || !(isBusy || isWorkerd)) unhandled.forEach(report);
  else if (unhandled.length) afterPasses(PASSES_PER_ROUND, () => later(() => reportOrWait(unhandled, round + 1)));
}

/** Reports the failure of `node` soon, unless a waiter comes first. */
export function reportIfUnhandled(node: Node): void {
  if (node.liveWaiters) return;
  if (suspects.push(node) === 1) later(() => reportOrWait(suspects.splice(0)));
  else if (!isWorkerd) remindOfTurn();
}
