// What running work knows of itself.
import type { CanceledError } from '../errors/canceled.js';
import type { Options, SpawnOptions } from './options.js';
import type { CPromise } from './promise.js';
import type { Result, Steps, TaskFunction, Work } from './work.js';

/**
 * What the executor of `new CPromise` knows of its promise. The members can be destructured.
 *
 * @example
 * function startTicker({ onCancel }: Scope) {
 *   const timer = setInterval(() => console.log('tick'), 1000);
 *   onCancel(() => clearInterval(timer));
 * }
 * new CPromise((resolve, reject, scope) => startTicker(scope)).cancel();
 */
export interface Scope {
  /**
   * An `AbortSignal` to pass to native calls. It aborts on a cancel and on a failure. Its reason is an `AbortError`
   * that stands for the `CanceledError`, or else the `TimeoutError`. It ends with a task that succeeds, unless the result
   * is a stream, such as a `Response`. Then it aborts when the work that has taken that is canceled or fails.
   *
   * @example
   * import { setTimeout as sleep } from 'node:timers/promises';
   * const job = CPromise.from(function* () {
   *   yield* wait(sleep(60_000, undefined, { signal: currentScope().signal }));
   * });
   * await job.timeout(10).catch(error => console.log(error.name));
   * // prints: TimeoutError
   */
  readonly signal: AbortSignal;
  /**
   * Whether a cancel has taken effect. Destructuring takes a snapshot of it.
   *
   * @example
   * CPromise.from(function* () {
   *   try {
   *     yield* CPromise.delay(60_000);
   *   } finally {
   *     console.log(currentScope().isCanceled ? 'canceled' : 'ended');
   *   }
   * }).cancel();
   * // prints: canceled
   */
  readonly isCanceled: boolean;
  /**
   * Calls `handler` with the error, synchronously, on a cancel. If there has been one already, it calls it at once.
   *
   * @example
   * CPromise.from(function* () {
   *   currentScope().onCancel(error => console.log(error.message));
   *   yield* CPromise.delay(60_000);
   * }).cancel('the user left');
   * // prints: the user left
   */
  readonly onCancel: (handler: (error: CanceledError) => unknown) => void;
  /**
   * Throws the `CanceledError`, if there has been a cancel. Call it first in a `catch` that handles every error.
   *
   * @example
   * await CPromise.from(function* () {
   *   try {
   *     yield* CPromise.reject(new Error('down'));
   *   } catch {
   *     currentScope().throwIfCanceled();
   *     console.log('using the cache');
   *   }
   * });
   * // prints: using the cache
   */
  readonly throwIfCanceled: () => void;
  /**
   * Cancels this work, and tells whether that took effect.
   *
   * @example
   * const job = CPromise.from(function* () {
   *   const { cancel } = currentScope();
   *   setTimeout(() => cancel('the lease has ended'), 10);
   *   yield* CPromise.delay(60_000);
   * });
   * await job.catch(error => console.log(error.message));
   * // prints: the lease has ended
   */
  readonly cancel: (reason?: unknown) => boolean;
  /**
   * Cancels this work with a `TimeoutError` after `ms` milliseconds, whatever other limits it has. A second call
   * replaces the first, so a call in each round of a loop is an idle limit.
   *
   * @example
   * const job = CPromise.from(function* () {
   *   currentScope().timeout(10);
   *   yield* CPromise.delay(60_000);
   * });
   * await job.catch(error => console.log(error.name));
   * // prints: TimeoutError
   */
  readonly timeout: (ms: number) => void;
  /**
   * The whole milliseconds to the soonest limit on this work or its owners, up to a shield: `Infinity` if there is
   * none, and 0 once it is canceled. It is what to pass to a database or a remote call.
   *
   * @example
   * const minutesLeft = () => Math.round(currentScope().timeLeft() / 60_000);
   * console.log(await CPromise.from(minutesLeft, { timeout: 300_000 }));
   * // prints: 5
   */
  readonly timeLeft: () => number;
  /**
   * Names this work, for logs, warnings and `formatTree`.
   *
   * @example
   * const load = task((id: number) => currentScope().label(`user ${id}`));
   * console.log(load(7).label());
   * // prints: user 7
   */
  readonly label: (name: string) => void;
  /**
   * Reports progress from 0 to 1. A lower value than before does not take it back.
   *
   * @example
   * const upload = CPromise.from(function* () {
   *   yield* CPromise.delay(10);
   *   currentScope().progress(1, 'photo.jpg');
   * });
   * await upload.progress((share, name) => console.log(share, name));
   * // prints: 1 photo.jpg
   */
  readonly progress: (value: number, data?: unknown) => void;
  /**
   * Whether anybody has asked for its progress so far. Until then, work may save the cost of measuring it.
   *
   * @example
   * const job = CPromise.from(function* () {
   *   yield* CPromise.delay(10);
   *   console.log(currentScope().isCaptured);
   * });
   * await job.progress(() => {});
   * // prints: true
   */
  readonly isCaptured: boolean;
  /**
   * Calls `handler` whenever this work is paused.
   *
   * @example
   * const job = CPromise.from(function* () {
   *   currentScope().onPause(() => console.log('stream held'));
   *   yield* CPromise.delay(10);
   * });
   * job.pause();
   * // prints: stream held
   */
  readonly onPause: (handler: () => unknown) => void;
  /**
   * Calls `handler` whenever this work is resumed.
   *
   * @example
   * const job = CPromise.from(function* () {
   *   currentScope().onResume(() => console.log('stream flows'));
   *   yield* CPromise.delay(10);
   * });
   * job.pause();
   * job.resume();
   * // prints: stream flows
   */
  readonly onResume: (handler: () => unknown) => void;
}

/**
 * What a task knows of itself. It has all of a `Scope`, and `spawn`, `defer`, `use`, `innerWeight` and `outcome`. The
 * members can be destructured.
 *
 * @example
 * async function save({ spawn }: TaskScope) {
 *   await null;
 *   console.log(await spawn(() => CPromise.delay(10, 'saved')));
 * }
 * await CPromise.from(save);
 * // prints: saved
 */
export interface TaskScope extends Scope {
  /**
   * Starts a child beside the task's own steps, and the task waits for it before it ends. If the child fails while
   * nobody waits for it, so does the task. It also keeps work in the tree that starts after an `await` or in a
   * callback.
   *
   * @example
   * await CPromise.from(function* () {
   *   const { spawn } = currentScope();
   *   spawn(() => CPromise.delay(10).then(() => console.log('child')));
   *   console.log('body');
   * });
   * console.log('ended');
   * // prints: body
   * // prints: child
   * // prints: ended
   */
  readonly spawn: {
    <T>(work: TaskFunction<T>, options?: SpawnOptions): CPromise<Awaited<T>>;
    <W extends Work>(work: W, options?: SpawnOptions): CPromise<NoInfer<Result<W>>>;
  };
  /**
   * Runs `work` when the task ends, however it ends: last in first out, and shielded. A `timeout` counts from its
   * start.
   *
   * @example
   * await CPromise.from(function* () {
   *   const { defer } = currentScope();
   *   defer(() => console.log('database closed'));
   *   defer(() => console.log('server stopped'));
   * });
   * // prints: server stopped
   * // prints: database closed
   */
  readonly defer: {
    (work: (this: CleanupScope, scope: CleanupScope) => Steps, options?: Omit<Options, 'signal'>): void;
    (work: (this: CleanupScope, scope: CleanupScope) => unknown, options?: Omit<Options, 'signal'>): void;
    (work: Work, options: Omit<Options, 'signal'> | undefined): void;
    (work: Work): void;
  };
  /**
   * Acquires a resource and defers its release, even if it arrives after a cancel. The release waits up to 5 s for the
   * native promises that a cancel has left, which may still use the resource. Without `release`, the resource's
   * `Symbol.asyncDispose` or `Symbol.dispose` is called. What a helper takes lives until its caller ends under
   * `yield* helper()`, and until it ends itself under `yield* wait(helper())`. The options limit the wait for the
   * resource.
   *
   * @example
   * import { open } from 'node:fs/promises';
   * await CPromise.from(function* () {
   *   const file = yield* currentScope().use(() => open(process.execPath), file => file.close());
   *   console.log((yield* wait(file.stat())).isFile());
   * });
   * // prints: true
   */
  readonly use: {
    <T>(
      acquire: TaskFunction<T>,
      release?: (this: CleanupScope, resource: Awaited<T>) => unknown,
      options?: Options,
    ): CPromise<Awaited<T>>;
    <W extends Work>(
      acquire: W,
      release?: (this: CleanupScope, resource: Result<W>) => unknown,
      options?: Options,
    ): CPromise<NoInfer<Result<W>>>;
  };
  /**
   * Measures the task's progress by its yields from here on, whose weights add up to `total`.
   *
   * @example
   * const job = CPromise.from(function* () {
   *   currentScope().innerWeight(2);
   *   yield* CPromise.delay(10);
   *   yield* CPromise.delay(10);
   * });
   * await job.progress(share => console.log(share));
   * // prints: 0.5
   * // prints: 1
   */
  readonly innerWeight: (total: number) => void;
  /**
   * `undefined` until the defers start, and then what `allSettled` would give if the task ended now. In the scope of
   * a defer or a release, it is that of the task that deferred it.
   *
   * @example
   * await CPromise.from(function* () {
   *   currentScope().defer(({ outcome }) => outcome.status === 'rejected' && console.log('ROLLBACK'));
   *   yield* CPromise.delay(60_000);
   * }).cancelAndWait();
   * // prints: ROLLBACK
   */
  readonly outcome: PromiseSettledResult<unknown> | undefined;
}

/**
 * The scope of a defer or a release, in which the outcome is known.
 *
 * @example
 * const finish = ({ outcome }: CleanupScope) => console.log(outcome.status === 'fulfilled' ? 'COMMIT' : 'ROLLBACK');
 * await CPromise.from(() => currentScope().defer(finish));
 * // prints: COMMIT
 */
export interface CleanupScope extends TaskScope {
  readonly outcome: PromiseSettledResult<unknown>;
}
