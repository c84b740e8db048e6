import { check as checkThat, checkBody, checkRepeatable } from '../base/checks/arguments.js';
import { alsoRefusing, limitsOf, optionsOf } from '../base/checks/options.js';
import { CPromise, type Options, type Steps, type TaskFunction, type TaskScope } from '../index.js';
import { type Fault, type Run, runOnce } from './run.js';

/**
 * Options of `cancelAtEveryStep`.
 *
 * @example
 * const patiently: EveryStepOptions = { timeout: 10_000 };
 * await cancelAtEveryStep(() => wait('one step'), ({ status }) => console.log(status), patiently);
 * // prints: fulfilled
 * // prints: rejected
 */
export interface EveryStepOptions extends Pick<Options, 'signal' | 'label'> {
  /** The real milliseconds in which each run must have stopped. By default 2000. */
  timeout?: number | undefined;
}

const FOR_TEST = alsoRefusing({ grace: 'it belongs to the work under test; pass task(work, { grace })' });

function textOf(cause: unknown): string {
  try {
    return String((cause as Error | undefined)?.message ?? cause);
  } catch {
    return 'see the cause';
  }
}

function errorOf(fault: Fault, { where }: Run, step: number, count: number): Error {
  const title = step ? `Canceled at step ${step} of ${count}` : 'Undisturbed';
  const what = fault.cause === undefined ? fault.text : `${fault.text}: ${textOf(fault.cause)}`;
  const message = [`${title}, ${what}`, ...(where?.() ?? [])].join('\n');
  return new Error(message, fault.cause === undefined ? undefined : { cause: fault.cause });
}

/**
 * Runs `work` once undisturbed to count its steps, which are all the yields in its tree, and then once for each, with the
 * root canceled there. After each run has stopped it calls `check` with the outcome. It fulfills with the count, or
 * rejects with the step and the line at which `check` threw, a warning was given or an error was lost.
 *
 * @example
 * import assert from 'node:assert';
 * let locks = 0;
 * function* update() {
 *   yield* currentScope().use(() => locks++, () => locks--);
 *   yield* CPromise.delay(10);
 * }
 * console.log(await cancelAtEveryStep(update, () => assert.equal(locks, 0)));
 * // prints: 2
 */
export function cancelAtEveryStep<T>(
  work: (this: TaskScope, scope: TaskScope) => Steps<T> | PromiseLike<T> | T,
  check: (this: TaskScope, outcome: PromiseSettledResult<Awaited<T>>) => unknown,
  options?: EveryStepOptions,
): CPromise<number> {
  const { timeout = 2000 } = optionsOf(options);
  checkRepeatable(work);
  checkBody(check, 'check');
  checkThat(typeof timeout === 'number' && timeout > 0, 'timeout', 'a number of milliseconds above 0', timeout);
  const limits = limitsOf(options, FOR_TEST);

  return CPromise.from(
    function* ({ signal, throwIfCanceled }) {
      let count = 0;
      for (let step = 0; step <= count; step++) {
        // The shield lets a run that is given up put the settings back.
        const run = yield* CPromise.shield(runOnce(work as TaskFunction, step, timeout, signal));
        throwIfCanceled();
        if (!step) count = run.steps;
        if (run.fault) throw errorOf(run.fault, run, step, count);
        if (step && !run.where) {
          throw new Error(
            `The count of steps varies: the first run took ${count}, and a later one only ${run.steps}. ` +
              'Each run must do the same, so reset what the work changes, in the work or in the check.',
          );
        }
        try {
          yield CPromise.try(check, run.outcome as PromiseSettledResult<Awaited<T>>);
        } catch (cause) {
          throwIfCanceled();
          throw errorOf({ text: 'the check failed', cause }, run, step, count);
        }
      }
      return count;
    },
    { signal: limits?.signal, label: limits?.label ?? 'cancelAtEveryStep' },
  );
}
