// After an `await` or in a callback no task is running. The async context still tells which task the code came from.
import { unneeded } from '../base/cancels/reasons.js';
import { weakly } from '../base/host/weakly.js';
import { carryForWork, type Handle, look, promiseOf, whenSettled } from '../core/lowlevel.js';
import { CPromise } from '../index.js';

/**
 * Callbacks keep their context for long. A task that has succeeded is taken out of it, so that its result is not kept.
 * One that has stopped is held weakly, since the stack of its error may lead to the context of the task before it.
 */
interface Origin {
  task: Handle | undefined;
  stopped?: { deref(): Handle | undefined };
}

// These stand for a task that has stopped, once nothing else knows it.
const CANCELED = promiseOf(CPromise.detach(({ cancel }) => cancel(unneeded())));
const FAILED = promiseOf(CPromise.reject(unneeded()));

function letGo(origin: Origin, task: Handle): void {
  origin.task = task.isCanceled ? CANCELED : task.isRejected ? FAILED : undefined;
  if (origin.task) origin.stopped = weakly(task);
}

function originFor(work: Handle | undefined): Origin | undefined {
  // What the runtime calls, such as a cancel handler, is meant to belong to no task.
  if (!work) return;
  if (look(work).kind === 'link') return read!();
  const origin: Origin = { task: work };
  whenSettled(work, () => letGo(origin, work));
  return origin;
}

const read = carryForWork(originFor);

/** Whether the host has an async context. */
export const canTrace = !!read;

/**
 * The task whose step is running, or else that from which the running code has come. What a task that has succeeded has
 * set up, such as a server, has a life of its own.
 */
export function taskAround(): Handle | undefined {
  const scope = CPromise.current();
  if (scope) return promiseOf(scope);
  const origin = read?.();
  return origin?.stopped?.deref() ?? origin?.task;
}
