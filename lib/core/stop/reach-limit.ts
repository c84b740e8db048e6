// A timeout or a signal cancels its work. Only if that is an attempt of `retry` or an acquire, it first looks at what
// the cancel would throw away.
import type { CanceledError } from '../../base/errors/canceled.js';
import { timeBelow } from '../grace/index.js';
import { type Callback, type LimitKind, Node } from '../state/node.js';
import { followersOf } from '../state/relations.js';
import { enqueue } from '../state/scheduler/run-queue.js';
import { cancel, isCancelable } from './cancel.js';
import { limitAttempt } from './overtime.js';
import { type Survey, surveyOf } from './survey.js';
import { acquireOf, limitAcquire } from './wind-down.js';

/**
 * A result that has come may still be on its way up through the run queue, so a limit lets the queue run first. It does
 * so for only this many passes, since work that loops without waiting always has a turn due.
 */
const MOST_PASSES = 32;

/** Calls back with what `whole` waits for once it has taken in what has come, unless `work` in it is over by then. */
function afterTurnsDue(whole: Node, work: Node, callback: Callback<Survey>, passes = MOST_PASSES): void {
  if (!isCancelable(work)) return;
  const survey = surveyOf(whole);
  if (survey.hasTurnDue && passes) enqueue(new Node(0, () => afterTurnsDue(whole, work, callback, passes - 1)));
  else callback(survey);
}

/** A limit of `work` itself has been reached: a time limit of this `kind`, or else its signal. */
export function reachLimit(work: Node, reason: CanceledError, kind?: LimitKind): void {
  const acquire = acquireOf(work);
  if (acquire) return afterTurnsDue(work, work, survey => limitAcquire(work, reason, acquire, survey));
  const attempt = kind && followersOf(work).find(({ rare }) => rare?.isAttempt);
  if (attempt && timeBelow(work)) afterTurnsDue(attempt, work, survey => limitAttempt(work, reason, kind, survey));
  else cancel(work, reason);
}
