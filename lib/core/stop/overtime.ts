// The time limit of an attempt of `retry`. A cancel cannot stop a payment that is on its way, and to drop its result
// would have it sent again. So an attempt that cannot hear of a cancel goes on for the time of a straggler.
import type { CanceledError } from '../../base/errors/canceled.js';
import type { Timer } from '../../base/time/timer.js';
import * as grace from '../grace/index.js';
import { Flag } from '../state/flags.js';
import { afterSettled, type LimitKind, type Node } from '../state/node.js';
import { startTimer } from '../state/timers.js';
import { cancel } from './cancel.js';
import { isOnItsWay, type Survey } from './survey.js';

/** The timers that stand in the place of a limit which has passed. */
export const overtimes = new WeakSet<Timer>();

/** `work` is an attempt, or what that has returned, and its limit of this `kind` has passed. */
export function limitAttempt(work: Node, timeout: CanceledError, kind: LimitKind, survey: Survey): void {
  // Work that hears of a cancel may answer it with a part of its result, which must not pass for the whole.
  if (survey.listens || !isOnItsWay(survey)) {
    for (const node of survey.finishing)
      afterSettled(node, () => node.flags & Flag.Fulfilled && grace.noteLateSuccess(timeout));
    return void cancel(work, timeout);
  }
  const ms = grace.timeBelow(work);
  const giveUp = grace.beginOvertime(work, survey.promises, ms);
  const rare = work.rare!;
  rare[kind]?.stop();
  overtimes.add((rare[kind] = startTimer(work, ms, () => cancel(work, timeout) && giveUp())));
}
