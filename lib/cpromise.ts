// Puts the class's statics together.
import { type CancelCode, CanceledError, CODES, TimeoutError } from './base/errors.js';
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
import { retry, type RetryOptions } from './flow/retry.js';

type Codes = { readonly [Code in CancelCode]: Code };

/** The class `CPromise`: its constructor and its statics. */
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
   * Runs `work` again after a failure, and rejects with the last error. The signal of an attempt that has succeeded
   * never aborts, so a response whose body is read later must come from `cpFetch`, or have the caller's signal too.
   *
   * @example
   * const response = yield* CPromise.retry(() => cpFetch(url), { timeout: 2000 });
   * const page = yield* response.text();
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
 *   const [user, orders] = yield* CPromise.all([loadUser(id), loadOrders(id)]);
 *   return render(user, orders);
 * }).timeout(5000);
 *
 * job.cancel('client left');
 */
export const CPromise: CPromiseConstructor = Object.assign(Core, combinators, CODES, {
  retry,
  CPromise: Core as CPromiseConstructor,
  CanceledError,
  TimeoutError,
  AbortController: globalThis.AbortController,
});
