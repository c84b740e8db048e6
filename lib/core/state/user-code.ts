// Calls into user code that may come in the middle of some task's step. Such code belongs to no
// task, and what it throws must not unwind the runtime.
import { isEcho } from '../../base/cancels/echo.js';
import { isPlainCancel } from '../../base/cancels/reasons.js';
import type { CanceledError } from '../../base/errors/canceled.js';
import { captureContext, isContextLost } from '../../base/host/context.js';
import { NativePromise, nextMicrotask, noop } from '../../base/host/globals.js';
import { hasCancel, isThenable } from '../../base/kinds.js';
import { escapeControls } from '../../base/stacks/frames.js';
import { withOwner } from './current-owner.js';
import { type Callback, nameOf, type Node } from './node.js';
import { settings } from './settings.js';

function callHook<A>(hook: Callback<A>, argument: A): void {
  try {
    withOwner(null, () => hook(argument));
  } catch (error) {
    void NativePromise.reject(error);
  }
}

/** Hands an error that has nowhere else to go to `onError`. */
export function reportError(error: unknown): void {
  if (!isPlainCancel(error)) callHook(settings.onError, error);
}

/** Hands a message to `onWarning`. */
export function reportWarning(message: string): void {
  callHook(settings.onWarning, `cpromise: ${escapeControls(message)}`);
}

const warned = new Set<string>();

/** Hands a message to `onWarning`, unless that has had it before. */
export function warnOnce(message: string): void {
  if (!warned.has(message) && warned.add(message)) reportWarning(message);
}

/** Tells `onWarning` what `task` did. */
export function warn(task: Node, what: string): void {
  reportWarning(`task "${nameOf(task) ?? 'anonymous'}" ${what}`);
}

/** Calls a handler outside any task, and reports what it throws or rejects with. */
export function callHandler(handler: () => unknown, report = reportError): void {
  try {
    withOwner(null, () => {
      const result = handler();
      // A CPromise reports its own failure, and a waiter would keep it from being stopped.
      if (isThenable(result) && !hasCancel(result)) result.then(noop, report);
    });
  } catch (error) {
    report(error);
  }
}

/** Calls a handler of a cancel. It may have passed on a signal that has aborted, so an echo is not reported. */
export function callCancelHandler(handler: (reason: CanceledError) => unknown, reason: CanceledError): void {
  callHandler(
    () => handler(reason),
    error => isEcho(error, reason) || reportError(error),
  );
}

// By then the program has had its chance to set the global, or `onWarning`.
nextMicrotask(() => {
  if (!isContextLost()) return;
  reportWarning(
    "this host's AsyncLocalStorage cannot be reached, so a task may see the store of another request. " +
      'Set globalThis.AsyncLocalStorage to that class before the first task starts.',
  );
});

/** Ties `fn` to the caller's async context. */
export function bindContext<A = void>(fn: Callback<A>): Callback<A> {
  const context = captureContext();
  return context ? argument => context.runInAsyncScope(fn, undefined, argument) : fn;
}

/** Makes a user's handler safe to call at any time, in the async context that registered it. */
export function bindHandler<A = void>(handler: (argument: A) => unknown): Callback<A> {
  return bindContext(argument => callHandler(() => handler(argument)));
}
