import { type DependencyList, useEffect } from 'react';
import { check, checkFunction } from '../core/check.js';
import { checkWork } from '../core/kinds.js';
import { CPromise, E_REASON_UNMOUNTED, type TaskFunction, type TaskScope } from '../index.js';
import { reportFailure } from './react-lifetime.js';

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
export function useTaskEffect(work: unknown, deps?: DependencyList): void {
  checkFunction(work, 'work');
  checkWork(work);
  check(deps === undefined || Array.isArray(deps), 'deps', 'an array', deps);

  useEffect(() => {
    const effect = CPromise.from(
      function* () {
        yield CPromise.from(work);
        // What the work has left running lasts as long as the effect.
        yield CPromise.delay(Infinity);
      },
      { label: 'effect' },
    );
    effect.catch(reportFailure);
    return () => void effect.cancel(E_REASON_UNMOUNTED);
  }, deps);
}
