// Work that is kept for later callers belongs to the first, and is canceled with it. All the others then get that cancel.
import { type Handle, look, observe, stopOf, whenSettled, whenWaitedFor } from '../core/lowlevel.js';
import { taskBehind } from './escapes.js';
import { Moment } from './moment.js';
import { canTrace, taskAround } from './origins.js';
import { reportStart } from './report.js';
import { startOf } from './sites.js';

/** Whether work is stopping, or is part of the cleanup of work that is. */
function isInStop(start: Handle | undefined): boolean {
  let work: Handle | null | undefined = start;
  while (work && !stopOf(work)) work = look(work).owner;
  return !!work;
}

/** Whether a waiter wants the value. A `catch`, a `finally` and an `allSettled` expect a rejection. */
function wantsValue(waiter: Handle): boolean {
  const { passesValueOn, kind } = look(waiter);
  return !passesValueOn && kind !== 'allSettled';
}

/** An `await` does not spare the work, so a later caller may be waiting for it already. */
function isAwaitOfLiveTask(waiter: Handle): boolean {
  const task = taskBehind(waiter);
  return !!task?.isPending && !isInStop(task) && !isInStop(waiter) && wantsValue(waiter);
}

/** `work` has been canceled along with other work, and not by itself. */
function watch(work: Handle, cancel: Moment | undefined): void {
  const start = startOf(work);

  function warnIfItGetsTheCancel(): void {
    if (work.isPending) return whenSettled(work, warnIfItGetsTheCancel);
    if (!work.isRejected || look(work).outcome !== stopOf(work)) return;
    reportStart(
      'cache',
      start,
      what =>
        `${what} was canceled with its first caller, and a later caller got that cancel. ` +
        'Start work that is kept for others with CPromise.detach.',
    );
  }

  function onWaiter(waiter: Handle): void {
    // With no async context, an `await` of the canceled task itself can be told only by how soon it comes.
    const isTooSoon = cancel && !cancel.isOver && look(waiter).kind === 'link';
    if (wantsValue(waiter) && !isTooSoon && !isInStop(waiter) && !isInStop(taskAround())) warnIfItGetsTheCancel();
    else whenWaitedFor(work, onWaiter);
  }

  if (look(work).waiters().some(isAwaitOfLiveTask)) warnIfItGetsTheCancel();
  else whenWaitedFor(work, onWaiter);
}

/** Warns when a later caller gets the cancel of work that was stopped with its first. */
export function watchCaches(): void {
  observe({
    afterStop([, ...others]) {
      const cancel = canTrace || !others.length ? undefined : new Moment();
      for (const work of others) watch(work, cancel);
    },
  });
}
