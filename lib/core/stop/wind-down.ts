// Ends the work that an acquire has returned without dropping a resource that is on its way, such as the answer of a
// `poll` for a lock, or a connection under a timeout.
import type { CanceledError } from '../../base/errors/canceled.js';
import { Timer } from '../../base/time/timer.js';
import { type Acquire, afterSettled, ensureRareState, type Node } from '../state/node.js';
import { followersOf } from '../state/relations.js';
import { clearLimits } from '../state/timers.js';
import { announceStop, cancel } from './cancel.js';
import { isOnItsWay, type Survey, surveyOf } from './survey.js';

/** The acquire whose result is that of `work`, if there is one. */
export function acquireOf(work: Node): Acquire | undefined {
  for (const node of followersOf(work)) {
    const acquire = node.rare?.acquire;
    if (acquire) return acquire.promise === work ? undefined : acquire;
  }
}

/**
 * `work` has reached a limit of its own. The `use` rejects on time, and the work hears of that as its acquire does. It
 * takes in what is on its way, and is canceled at its next wait of ours, or at any once the time of the acquire is up.
 */
export function limitAcquire(work: Node, reason: CanceledError, acquire: Acquire, survey: Survey): void {
  if (!isOnItsWay(survey)) return void cancel(work, reason);

  function watch(nodes: Node[]): void {
    for (const node of nodes) ensureRareState(node).afterYield = () => review(node);
  }
  function review(task: Node): void {
    const next = surveyOf(task);
    if (next.hasOwnWait || acquire.grace?.left === 0) cancel(work, reason);
    else watch(next.work);
  }
  clearLimits(work.rare!);
  watch(survey.work);
  cancel(acquire.promise, reason);
  for (const node of survey.work) announceStop(node, (node.reason ??= reason));
}

/** If `work` is what an acquire has returned, cancels it when the time of that is up, or runs out before `rest` ends. */
export function stopWithAcquire(work: Node, rest: Node): void {
  const acquire = acquireOf(work);
  if (!acquire) return;
  let timer: Timer | undefined;
  // Other work may have come to want its result.
  const stop = (): unknown => acquireOf(work) && cancel(work, acquire.promise.reason);
  function onLeft(): void {
    const { left } = acquire!.grace!;
    if (left) timer = new Timer(left, stop).run();
    else stop();
  }
  afterSettled(rest, () => {
    timer?.stop();
    acquire.onLeft = undefined;
  });
  if (acquire.grace) onLeft();
  else acquire.onLeft = onLeft;
}
