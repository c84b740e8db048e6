// Starts work of any kind as a task.
import { checkWork } from '../../base/checks/arguments.js';
import type { CanceledError } from '../../base/errors/canceled.js';
import { captureContext } from '../../base/host/context.js';
import { NativePromise } from '../../base/host/globals.js';
import { type AnyFunction, isCallable, isObject } from '../../base/kinds.js';
import { endWithInput, endWork, failWork } from '../settle/end-of-work.js';
import { swapOwner, withOwner } from '../state/current-owner.js';
import { Flag, markNativeSteps } from '../state/flags.js';
import type { Node, NoNode } from '../state/node.js';
import { checkHeadroom, countStart, isNestedDeeply } from '../state/scheduler/stack-headroom.js';
import { scopeOf } from '../state/scope.js';
import { cancelOne } from '../stop/cancel.js';
import { createNode } from '../tree/create-node.js';
import { adoptSteps, runArray, runGenerator, runningPartOf } from './generator.js';
import { follow, resolveWith } from './resolution.js';

/** Makes a task that belongs to the running owner. The caller starts it at once. */
export function createTask(flags = 0): Node {
  checkHeadroom();
  return createNode(Flag.Task | Flag.Running | flags, endWithInput);
}

/**
 * Calls `fn` as the body of `task`, and runs or follows what it returns. `this` defaults to the scope. If the task has a
 * `context` already, the caller is in it.
 */
export function callAsTask(task: Node, fn: AnyFunction, thisArg: unknown, args: unknown[]): Node {
  // It calls itself in a context of the task's own, so that a store that the body enters does not reach the caller.
  if (task.context === null && (task.context = captureContext(task)) !== null && !isNestedDeeply()) {
    return task.context.runInAsyncScope(callAsTask, undefined, task, fn, thisArg, args);
  }
  const previous = swapOwner(task);
  let result: unknown;
  let isSteps = false;
  let hasThrown = false;
  task.origin ??= fn;
  countStart(1);
  try {
    // Of a remote function, `apply` would be a remote method.
    result = Reflect.apply(fn, thisArg ?? scopeOf(task), args);
    // Most plain functions return a promise, which is spared the search for a generator's methods.
    if (isObject(result) && !(result instanceof NativePromise) && !(isSteps = adoptSteps(task, result)))
      checkWork(result);
  } catch (error) {
    hasThrown = true;
    result = error;
  }
  countStart(-1);
  swapOwner(previous);
  // Only a generator comes back to the user's code.
  if (!isSteps) task.context = null;
  if (hasThrown) failWork(task, result);
  else if (isSteps) runGenerator(task);
  else resolveWith(task, result);
  return task;
}

/** The short way of `callAsTask`, for a function that has passed `isNativeGeneratorFunction`. `this` has no default. */
export function callAsGenerator(task: Node, fn: AnyFunction, thisArg: unknown, args: unknown[]): Node {
  countStart(1);
  try {
    // This runs only the defaults of the parameters, so it need not enter a context.
    task.work = withOwner(task, () => fn.apply(thisArg, args));
  } catch (error) {
    failWork(task, error);
    return task;
  } finally {
    countStart(-1);
  }
  markNativeSteps(task);
  runGenerator(task);
  return task;
}

/** Starts `work` as `task`. */
export function startWork<W>(task: Node, given: NoNode<W>): Node {
  const work: unknown = given;
  if (task.flags & Flag.Canceled) {
    const running = withOwner(task, () => runningPartOf(work, task.reason!));
    if (running) follow(task, running);
    else endWork(task);
  } else if (isCallable(work)) callAsTask(task, work, undefined, [scopeOf(task)]);
  else if (adoptSteps(task, work)) runGenerator(task);
  else if (Array.isArray(work))
    follow(
      task,
      withOwner(task, () => runArray<unknown>(work)),
    );
  else resolveWith(task, work);
  return task;
}

/** Cancels `task` in place of starting `work`, with the cancel of the work that asked for it. */
export function refuse(task: Node, work: unknown, reason: CanceledError): Node {
  if (!(task.flags & Flag.Canceled)) cancelOne(task, reason);
  return startWork(task, work);
}
