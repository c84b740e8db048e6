// Puts the class's statics together.
import { type CancelCode, CanceledError, CODES, TimeoutError } from './base/errors/canceled.js';
import type {
  CoreConstructor,
  CoreStatics,
  CPromise as Instance,
  Returned,
  TaskFunction,
  TaskScope,
} from './base/types.js';
import { combinators } from './combinators/index.js';
import type { Combinators } from './combinators/types.js';
import { Core } from './core/surface/index.js';
import { retry, type RetryOptions } from './flow/retry/index.js';

/** The four codes of a cancel, such as `CPromise.E_REASON_TIMEOUT`. */
type Codes = { readonly [Code in CancelCode]: Code };

/**
 * The type of the class `CPromise`: its constructor and its statics.
 *
 * @example
 * const { delay, race }: CPromiseConstructor = CPromise;
 * console.log(await race([delay(10, 'first'), delay(60_000, 'second')]));
 * // prints: first
 */
export interface CPromiseConstructor extends CoreConstructor, CoreStatics, Combinators, Codes {
  /** The class itself, for code that destructures it. */
  readonly CPromise: CPromiseConstructor;
  /** The same as the export `CanceledError`. */
  readonly CanceledError: typeof CanceledError;
  /** The same as the export `TimeoutError`. */
  readonly TimeoutError: typeof TimeoutError;
  /** The host's own `AbortController`. */
  readonly AbortController: typeof AbortController;
  /**
   * Runs `work` again after a failure, and rejects with the last error.
   *
   * @example
   * let attempts = 0;
   * function connect() {
   *   if (++attempts < 3) throw new Error('refused');
   *   return `connected at attempt ${attempts}`;
   * }
   * console.log(await CPromise.retry(connect, { retries: 5, delay: 10, timeout: 2000 }));
   * // prints: connected at attempt 3
   */
  retry<T>(this: void, work: TaskFunction<T>, options?: RetryOptions): CPromise<Awaited<T>>;
  retry<R>(this: void, work: (this: TaskScope, scope: TaskScope) => R, options?: RetryOptions): CPromise<Returned<R>>;
}

/** A promise that can be canceled. */
export type CPromise<T> = Instance<T>;

/**
 * A promise that can be canceled, and a runner for `function*` tasks.
 *
 * @example
 * const job = CPromise.from(function* () {
 *   const [user, orders] = yield* CPromise.all([CPromise.delay(10, 'Ada'), CPromise.delay(20, 3)]);
 *   return `${user} has ${orders} orders`;
 * });
 * console.log(await job.timeout(5000));
 * // prints: Ada has 3 orders
 */
export const CPromise: CPromiseConstructor = Object.assign(Core, combinators, CODES, {
  retry,
  CPromise: Core as CPromiseConstructor,
  CanceledError,
  TimeoutError,
  AbortController: globalThis.AbortController,
});
