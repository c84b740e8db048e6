/// <reference lib="esnext.disposable" preserve="true" />
// The members of a `CPromise`.
import type { CanceledError } from '../errors/canceled.js';
import type { ProgressListener, ProgressOptions } from './options.js';
import type { TaskScope } from './scope.js';
import type { Steps } from './work.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- a plain `yield` and a rejection have no static type */

/** The result of a handler that returns `R`. */
type Handled<R> = R extends Generator<any, infer T, any> ? Awaited<T> : R;

/** The state of a promise. A canceled one is pending until its cleanup has run. */
export type State = 'pending' | 'fulfilled' | 'rejected';

/**
 * A promise that can be canceled. It is also the default export, and on Node what `require` gives.
 *
 * @example
 * const job: CPromise<string> = CPromise.delay(60_000, 'done');
 * job.cancel('no longer needed');
 * await job.catch(error => console.log(error.message));
 * // prints: no longer needed
 */
export interface CPromise<T> extends Promise<T> {
  /**
   * Its state as a promise: `'pending'`, `'fulfilled'` or `'rejected'`.
   *
   * @example
   * const job = CPromise.delay(10);
   * await job;
   * console.log(job.state);
   * // prints: fulfilled
   */
  readonly state: State;
  /**
   * Whether it has yet to settle.
   *
   * @example
   * console.log(CPromise.delay(10).isPending);
   * // prints: true
   */
  readonly isPending: boolean;
  /**
   * Whether a cancel has taken effect, even if the cleanup is still running.
   *
   * @example
   * const job = CPromise.from(function* () {
   *   yield* CPromise.delay(60_000);
   * });
   * job.cancel();
   * console.log(job.isCanceled, job.state);
   * // prints: true pending
   */
  readonly isCanceled: boolean;
  /**
   * Whether it has rejected, for any reason.
   *
   * @example
   * const job = CPromise.delay(60_000);
   * await job.cancelAndWait();
   * console.log(job.isRejected);
   * // prints: true
   */
  readonly isRejected: boolean;
  /**
   * Whether it is paused, by itself or with its tree.
   *
   * @example
   * const job = CPromise.delay(10);
   * job.pause();
   * console.log(job.isPaused);
   * // prints: true
   */
  readonly isPaused: boolean;

  /**
   * Adds a link to the chain, as the native `then` does. A handler that is a generator function is run as a task.
   *
   * @example
   * const answer = CPromise.delay(10, 21).then(function* (half) {
   *   return yield* CPromise.delay(10, 2 * half);
   * });
   * console.log(await answer);
   * // prints: 42
   */
  then<R>(onFulfilled: (this: TaskScope, value: T) => Steps<R>): CPromise<Awaited<R>>;
  then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((error: any) => B | PromiseLike<B>) | null,
  ): CPromise<A | B>;
  /** Handles only the errors that are instances of `errorClass`. */
  catch<E, B>(
    onRejected: (error: E) => B,
    errorClass: abstract new (...args: any[]) => E,
  ): CPromise<T | Awaited<Handled<B>>>;
  /**
   * Handles a rejection, a cancel included.
   *
   * @example
   * await CPromise.reject(new RangeError('too far'))
   *   .catch(() => console.log('a wrong type'), TypeError)
   *   .catch(error => console.log(error.message));
   * // prints: too far
   */
  catch<R>(onRejected: (this: TaskScope, error: any) => Steps<R>): CPromise<T | Awaited<R>>;
  catch<B = never>(onRejected?: ((error: any) => B | PromiseLike<B>) | null): CPromise<T | B>;
  /**
   * Runs `handler` on every outcome. What it returns is waited for, even after a cancel.
   *
   * @example
   * CPromise.delay(60_000).finally(() => console.log('spinner hidden')).cancel();
   * // prints: spinner hidden
   */
  finally(handler?: ((this: TaskScope) => unknown) | null): CPromise<T>;
  /**
   * Handles a cancel or a timeout, and no other error.
   *
   * @example
   * console.log(await CPromise.delay(60_000, 'fresh').timeout(10).canceled(() => 'cached'));
   * // prints: cached
   */
  canceled<B = undefined>(handler?: (error: CanceledError) => B): CPromise<T | Awaited<Handled<B>>>;
  /**
   * Passes the value on after `ms` milliseconds.
   *
   * @example
   * console.log(await CPromise.resolve('saved').delay(10));
   * // prints: saved
   */
  delay(ms: number): CPromise<T>;

  /** With `isForced`, it also cancels the chain above it where others wait for that. */
  cancel(reason: unknown, isForced: boolean): boolean;
  /**
   * Cancels it and the work that only it needs. Never throws; tells whether it took effect.
   *
   * @example
   * const job = CPromise.delay(60_000);
   * console.log(job.cancel('the user left'), job.cancel());
   * // prints: true false
   */
  cancel(reason?: unknown): boolean;
  /**
   * Cancels it, and fulfills once its tree has stopped, and the native promises that this has left have settled or had
   * their 5 s. Rejects only with an error from cleanup.
   *
   * @example
   * const job = CPromise.from(function* () {
   *   currentScope().defer(() => CPromise.delay(10).then(() => console.log('closed')));
   *   yield* CPromise.delay(60_000);
   * });
   * await job.cancelAndWait();
   * console.log('stopped');
   * // prints: closed
   * // prints: stopped
   */
  cancelAndWait(reason?: unknown): CPromise<void>;
  /**
   * Lets `await using` cancel it at the end of a block. It is `cancelAndWait(E_REASON_DISPOSED)`.
   *
   * @example
   * {
   *   await using heartbeat = CPromise.delay(60_000);
   *   heartbeat.canceled(error => console.log(error.code));
   * }
   * // prints: E_REASON_DISPOSED
   */
  [Symbol.asyncDispose](): CPromise<void>;
  /**
   * Cancels it with a `TimeoutError` after `ms` milliseconds. A second call replaces the first.
   *
   * @example
   * await CPromise.delay(60_000).timeout(10).catch(error => console.log(error.name, error.ms));
   * // prints: TimeoutError 10
   */
  timeout(ms: number): this;
  /**
   * Cancels it when `signal` aborts.
   *
   * @example
   * const controller = new AbortController();
   * const job = CPromise.delay(60_000).listen(controller.signal);
   * controller.abort();
   * console.log(job.isCanceled);
   * // prints: true
   */
  listen(signal: AbortSignal): this;
  /**
   * Protects a promise that exists already. `true`, the default, makes it a shield: canceled waiters and parents wait
   * for it to end. With `'detached'` they leave it running. `false` takes the protection away.
   *
   * @example
   * const saving = CPromise.delay(10, 'saved').atomic();
   * saving.then(String).cancel();
   * console.log(await saving);
   * // prints: saved
   */
  atomic(mode?: boolean | 'detached'): this;
  /**
   * Stops its tree at the next checkpoints, and holds its timers. Tells whether that took effect.
   *
   * @example
   * const job = CPromise.delay(10);
   * job.pause();
   * await CPromise.delay(50);
   * console.log(job.state);
   * // prints: pending
   */
  pause(): boolean;
  /**
   * Undoes its own `pause`. Tells whether that took effect.
   *
   * @example
   * const job = CPromise.delay(10, 'done');
   * job.pause();
   * job.resume();
   * console.log(await job);
   * // prints: done
   */
  resume(): boolean;

  /** Reads its label. */
  label(): string | undefined;
  /**
   * Names it, for logs, warnings and `formatTree`.
   *
   * @example
   * console.log(CPromise.delay(10).label('cool-down').label());
   * // prints: cool-down
   */
  label(name: string): this;
  /** Reads its weight. */
  weight(): number;
  /**
   * Sets its share in the progress of what waits for it. By default 1.
   *
   * @example
   * const [large, small] = [CPromise.delay(10).weight(3), CPromise.delay(200)];
   * await CPromise.all([large, small]).progress(share => console.log(share));
   * // prints: 0.75
   * // prints: 1
   */
  weight(weight: number): this;
  /** Reads its progress, from 0 to 1. */
  progress(): number;
  /**
   * Subscribes to its progress.
   *
   * @example
   * await CPromise.all([CPromise.delay(10), CPromise.delay(200)]).progress(share => console.log(share));
   * // prints: 0.5
   * // prints: 1
   */
  progress(listener: ProgressListener, options?: ProgressOptions): this;

  /**
   * Lets a task write `yield* promise`, which is `yield promise` with the result typed.
   *
   * @example
   * await CPromise.from(function* () {
   *   const name = yield* CPromise.delay(10, 'Ada');
   *   console.log(name.length);
   * });
   * // prints: 3
   */
  [Symbol.iterator](): Generator<CPromise<T>, T, any>;
}
