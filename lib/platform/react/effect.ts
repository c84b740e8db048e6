import { type DependencyList, useEffect, useState } from 'react';
import { isPlainCancel } from '../../base/cancels/reasons.js';
import { check, checkBody, checkOptional } from '../../base/checks/arguments.js';
import { limitsOf, optionsOf } from '../../base/checks/options.js';
import { reportError } from '../../core/lowlevel.js';
import {
  type CanceledError,
  CPromise,
  type Options,
  type Steps,
  type TaskFunction,
  type TaskScope,
} from '../../index.js';
import { EffectBody } from './effect-body.js';
import { hasTurnDue } from './turn-due.js';

/**
 * Options of `useTaskEffect`. Each run takes those of the render that starts it.
 *
 * @example
 * const toBoundary: UseTaskEffectOptions = { throwOnError: true };
 *
 * function* noteVisit() {
 *   const response = yield* cpFetch('/visit', { method: 'POST' });
 *   if (!response.ok) throw new Error(yield* response.text());
 * }
 *
 * export default function Visit() {
 *   useTaskEffect(noteVisit, [], toBoundary);
 *   return <p>Welcome</p>;
 * }
 */
export interface UseTaskEffectOptions extends Options {
  /** Gives a failure to the nearest error boundary. That of a run which has been stopped still goes to `onError`. */
  throwOnError?: boolean | undefined;
}

/** An error for the boundary. It goes to `onError` after all if the effect is stopped before a render has thrown it. */
interface Failure {
  error: unknown;
  keeper?: 'boundary' | 'onError';
}

// React runs all cleanups before any new effect. A cancel only queues the cleanup, so new effects wait for that.
const stopping = new Set<CPromise<unknown>>();
let unwinding: CPromise<void> | undefined;

function* outlastDueCleanup(): Steps<void> {
  yield;
  for (const effect of stopping) {
    while (hasTurnDue(effect)) yield;
    stopping.delete(effect);
  }
  unwinding = undefined;
}

function stopEffect(effect: CPromise<unknown>, reason: CanceledError): void {
  if (!effect.cancel(reason)) return;
  stopping.add(effect);
  unwinding ??= CPromise.detach(outlastDueCleanup);
}

function* runEffect(body: EffectBody): Steps<void> {
  if (unwinding) yield unwinding;
  yield body.start();
  // What the work has left running lasts as long as the effect.
  yield CPromise.delay(Infinity);
}

/**
 * Runs `work` as an effect. A change of `deps` or an unmount cancels it with `E_REASON_UNMOUNTED`. Even if it has
 * returned by then, its signal aborts, its `onCancel` handlers run, and a function that it has returned is called.
 * A failure goes to the `onError` of `CPromise.configure`, or with `throwOnError` to the nearest error boundary.
 *
 * @example
 * import { useState } from 'react';
 * export default function Toast({ ms = 3000 }) {
 *   const [isShown, setIsShown] = useState(true);
 *   useTaskEffect(() => CPromise.delay(ms).then(() => setIsShown(false)), [ms]);
 *   return isShown && <p>Saved</p>;
 * }
 */
export function useTaskEffect(work: TaskFunction, deps?: DependencyList, options?: UseTaskEffectOptions): void;
export function useTaskEffect(
  work: (this: TaskScope, scope: TaskScope) => unknown,
  deps?: DependencyList,
  options?: UseTaskEffectOptions,
): void;
export function useTaskEffect(work: unknown, deps?: DependencyList, options?: UseTaskEffectOptions): void {
  const { throwOnError } = optionsOf(options);
  checkBody(work, 'work');
  check(deps === undefined || Array.isArray(deps), 'deps', 'an array', deps);
  checkOptional(throwOnError, 'throwOnError', 'boolean');
  const limits = limitsOf(options);

  const [toThrow, setToThrow] = useState<Failure>();

  useEffect(() => {
    const body = new EffectBody(work, limits);
    let effect!: CPromise<unknown>;
    let failure: Failure | undefined;
    let isStopped = false;
    // `flushSync` may run this in the middle of some task, which must not own it.
    CPromise.detach(() => {
      effect = CPromise.from(runEffect(body), { label: 'effect' });
      effect.catch(error => {
        if (throwOnError && !isStopped && !isPlainCancel(error)) setToThrow((failure = { error }));
        else reportError(error);
      });
    });
    return () => {
      isStopped = true;
      body.end(reason => stopEffect(effect, reason));
      if (failure && (failure.keeper ??= 'onError') === 'onError') reportError(failure.error);
    };
  }, deps);

  if (toThrow && (toThrow.keeper ??= 'boundary') === 'boundary') throw toThrow.error;
}
