import { type DependencyList, useEffect } from 'react';
import { check, checkBody } from '../../base/check.js';
import { reportError, warnOfIgnored } from '../../core/lowlevel.js';
import { CPromise, E_REASON_UNMOUNTED, type Steps, type TaskFunction, type TaskScope } from '../../index.js';
import { hasTurnDue } from './turn-due.js';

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

function stopEffect(effect: CPromise<unknown>): void {
  if (!effect.cancel(E_REASON_UNMOUNTED)) return;
  stopping.add(effect);
  unwinding ??= CPromise.detach(outlastDueCleanup);
}

function* runEffect(work: TaskFunction): Steps<void> {
  if (unwinding) yield unwinding;
  yield CPromise.from(work);
  // What the work has left running lasts as long as the effect.
  yield CPromise.delay(Infinity);
}

/**
 * Runs `work` as an effect. A change of `deps` or an unmount cancels it with `E_REASON_UNMOUNTED`.
 * A failure goes to the `onError` of `CPromise.configure`.
 *
 * @example
 * useTaskEffect(function* () {
 *   setUser(yield* loadUser(id));
 * }, [id]);
 */
export function useTaskEffect(work: TaskFunction, deps?: DependencyList): void;
export function useTaskEffect(work: (this: TaskScope, scope: TaskScope) => unknown, deps?: DependencyList): void;
export function useTaskEffect(work: unknown, deps?: DependencyList, options?: unknown): void {
  checkBody(work, 'work');
  check(deps === undefined || Array.isArray(deps), 'deps', 'an array', deps);
  warnOfIgnored('useTaskEffect', options, undefined, 'useTaskEffect(() => CPromise.from(work, {}), deps)');

  useEffect(() => {
    let effect!: CPromise<unknown>;
    // `flushSync` may run this in the middle of some task, which must not own it.
    CPromise.detach(() => {
      effect = CPromise.from(runEffect(work as TaskFunction), { label: 'effect' });
      effect.catch(reportError);
    });
    return () => stopEffect(effect);
  }, deps);
}
