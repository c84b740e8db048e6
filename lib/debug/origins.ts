// After an `await` or in a callback no task is running. The async context still tells which task the code came from.
import { carryForWork, type Handle, look, promiseOf, whenSettled } from '../core/lowlevel.js';
import { CPromise } from '../index.js';

/** Callbacks keep their context for long. A task that has succeeded is taken out of it, so that its result is not kept. */
interface Origin {
  task: Handle | undefined;
}

function originFor(work: Handle | undefined): Origin | undefined {
  // What the runtime calls, such as a cancel handler, is meant to belong to no task.
  if (!work) return;
  if (look(work).kind === 'link') return read!();
  const origin: Origin = { task: work };
  whenSettled(work, () => work.isCanceled || work.isRejected || (origin.task = undefined));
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
  return scope ? promiseOf(scope) : read?.()?.task;
}
