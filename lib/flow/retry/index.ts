import { isPlainCancel } from '../../base/cancels/reasons.js';
import { checkCount, checkDuration, checkOptional, checkRepeatable } from '../../base/checks/arguments.js';
import { limitsOf, optionsOf } from '../../base/checks/options.js';
import type { CPromise, Options, Returned, TaskScope } from '../../base/types.js';
import { Core } from '../../core/surface/index.js';
import { Attempt } from './attempt.js';

/**
 * Options of `CPromise.retry`. The `signal` and the `label` are for all of it. Attempts are counted from 1.
 *
 * @example
 * const patiently: RetryOptions = {
 *   retries: 5,
 *   delay: attempt => 1000 * attempt,
 *   shouldRetry: error => error instanceof TimeoutError,
 * };
 * await CPromise.retry(() => JSON.parse('{'), patiently).catch(error => console.log(error.name));
 * // prints: SyntaxError
 */
export interface RetryOptions extends Options {
  /** How many further attempts may follow the first. By default 3. */
  retries?: number | undefined;
  /**
   * The milliseconds to wait after a failed attempt. By default a random 50 to 100% of a time that
   * starts at 200 and doubles up to 30,000.
   */
  delay?: number | ((attempt: number, error: unknown) => number) | undefined;
  /**
   * A time limit for each attempt. One that waits only for native promises, and has taken no signal, cannot be stopped.
   * It gets its `grace` on top, and its outcome counts.
   */
  timeout?: number | undefined;
  /** The `grace` of each attempt. With 0, the next one does not wait for it, which suits work that is safe to repeat. */
  grace?: number | undefined;
  /**
   * Tells whether to go on after this error. By default every error is retried but a plain cancel. An attempt in
   * which a `commit` has fulfilled never is, nor one that has succeeded after its timeout.
   */
  shouldRetry?: ((error: unknown, attempt: number) => boolean | PromiseLike<boolean>) | undefined;
}

function backoff(attempt: number): number {
  return Math.min(100 * 2 ** attempt, 30_000) * (0.5 + Math.random() / 2);
}

/** `CPromise.retry` */
export function retry<R>(
  work: (this: TaskScope, scope: TaskScope) => R,
  options?: RetryOptions,
): CPromise<Returned<R>> {
  // With `scopeArg`, an option of c-promise2, the scope is followed by the attempt, from 0, and an empty array, as there.
  const {
    retries = 3,
    delay = backoff,
    shouldRetry,
    scopeArg,
  } = optionsOf<RetryOptions & { scopeArg?: boolean }>(options);
  checkRepeatable(work);
  checkCount(retries, 'retries', 0);
  if (typeof delay !== 'function') checkDuration(delay, 'delay');
  checkOptional(shouldRetry, 'shouldRetry', 'function');
  checkOptional(scopeArg, 'scopeArg', 'boolean');
  const { timeout = Infinity, grace, signal, label = 'retry' } = limitsOf(options) ?? {};

  const start = (count: number): CPromise<unknown> =>
    scopeArg
      ? Core.run(work as never, { timeout, grace, scopeArg, args: [count - 1, []] })
      : Core.from(work, { timeout, grace });

  return Core.from(
    function* () {
      for (let count = 1; ; count++) {
        const attempt = new Attempt(this, () => start(count));
        try {
          return yield attempt.task;
        } catch (error) {
          if (this.isCanceled) throw error;
          yield* attempt.throwIfDone(error);
          if (count > retries) throw error;
          if (shouldRetry ? !(yield shouldRetry(error, count)) : isPlainCancel(error)) throw error;
          const ms = typeof delay === 'function' ? delay(count, error) : delay;
          checkDuration(ms, 'the result of delay');
          yield* attempt.rest(error, ms);
        } finally {
          attempt.end();
        }
      }
    },
    { signal, label },
  );
}
