// A task that has its owner and its promise before it has any work, for a call that may have to wait its turn.
import type { Limits } from '../../base/checks/options.js';
import type { AnyFunction } from '../../base/kinds.js';
import type { TaskScope } from '../../base/types.js';
import { callAsTask, createTask } from '../run/start.js';
import { endWithInput } from '../settle/end-of-work.js';
import { withOwner } from '../state/current-owner.js';
import { Flag, markRunning, markSuspended } from '../state/flags.js';
import { type Callback, ensureRareState } from '../state/node.js';
import { enqueue } from '../state/scheduler/run-queue.js';
import { scopeOf } from '../state/scope.js';
import { applyLimits } from '../surface/options.js';
import { nodeBehind, type Subject } from './view.js';

/** Makes a task that waits for `startReserved` or a cancel. If it `isOwned`, it belongs to the running owner. */
export function reserve(isOwned = true): TaskScope {
  const task = isOwned ? createTask() : withOwner(null, createTask);
  markSuspended(task);
  ensureRareState(task).waitsFor = 'its turn';
  return scopeOf(task);
}

/** Calls back in a turn of a reserved task, so that a pause holds that back and a cancel drops it. */
export function inTurnOfReserved(reserved: Subject, callback: Callback): void {
  const task = nodeBehind(reserved);
  task.onTurn = () => (task.flags & Flag.Canceled ? endWithInput(task) : callback());
  enqueue(task);
}

/** Calls `fn` as the body of a reserved task, unless that is canceled. */
export function startReserved(reserved: Subject, fn: AnyFunction, args: unknown[], limits: Limits | undefined): void {
  const task = nodeBehind(reserved);
  if (task.flags & Flag.Canceled) return;
  task.onTurn = endWithInput;
  task.rare!.waitsFor = undefined;
  // A `timeout()` on a promise replaces the limit of its options, whichever was set first.
  applyLimits(task, task.rare!.timeout ? { ...limits, timeout: undefined } : limits);
  if (task.flags & Flag.Canceled) return;
  markRunning(task);
  callAsTask(task, fn, undefined, args);
}
