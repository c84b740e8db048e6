/// <reference lib="esnext.disposable" preserve="true" />
// The published types of the core. Nothing here may mention an internal.
import type { CanceledError } from './errors.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- a plain `yield` and a rejection have no static type */

/** Any value. Unlike `unknown`, it leaves the other members of a union in place, to type a callback. */
type Value = NonNullable<unknown> | null | undefined | void;

/** A running generator. A plain `yield` in it has the type `any`; `yield*` has that of its result. */
export type Steps<T = unknown> = Generator<unknown, T, any>;

/** A generator function to run as a task. Each signature that takes work has an overload for it, to type its yields. */
export type TaskFunction<T = unknown> = (this: TaskScope, scope: TaskScope) => Steps<T>;

/**
 * Anything that can be run: a generator function or generator, any other function, an array of
 * work, a thenable or a plain value.
 */
export type Work = ((this: TaskScope, scope: TaskScope) => unknown) | readonly Work[] | readonly [] | Value;

/** The result of a function that returns `R`: a generator is run, a thenable is followed. */
export type Returned<R> = R extends Generator<any, infer T, any> ? Awaited<T> : Awaited<R>;

/** The result of running `W` as work. */
export type Result<W> = 0 extends 1 & W
  ? any
  : W extends (...args: any[]) => infer R
    ? Returned<R>
    : W extends readonly unknown[]
      ? { -readonly [K in keyof W]: Result<W[K]> }
      : Returned<W>;

/** The result of yielding `W`. It differs from `Result` in that a plain function is only a value. */
export type Yielded<W> = 0 extends 1 & W
  ? any
  : W extends (...args: any[]) => infer R
    ? [R] extends [Generator<any, any, any>]
      ? Returned<R>
      : W
    : Result<W>;

/** The result of a handler that returns `R`. */
type Handled<R> = R extends Generator<any, infer T, any> ? Awaited<T> : R;

/** The state of a promise. A canceled one is pending until its cleanup has run. */
export type State = 'pending' | 'fulfilled' | 'rejected';

/** The option that lets a cancel wait for what it cannot stop. */
export interface GraceOptions {
  /**
   * When this work is canceled or fails, its tree goes on waiting for native promises and async functions for at most
   * this many milliseconds, and only then cleans up. By default they are left at once, unless the work stops with
   * other work that has a grace.
   */
  grace?: number | undefined;
}

/** The option that ties a helper to an outside signal. */
export interface SignalOptions {
  /** Cancels all of it when it aborts. If it has already, nothing starts. `null` is none. */
  signal?: AbortSignal | null | undefined;
}

/** Options for new work. One that is `undefined` is absent. */
export interface Options extends GraceOptions {
  /** Cancels the work with a `TimeoutError` after this many milliseconds. */
  timeout?: number | undefined;
  /** Cancels the work when it aborts. If it has already, the work never starts. */
  signal?: AbortSignal | undefined;
  /** A name for logs, warnings and `formatTree`. */
  label?: string | undefined;
}

/** Options of `new CPromise`. */
export interface ConstructorOptions extends Options {
  /** Its share in the progress of what waits for it. By default 1. */
  weight?: number | undefined;
}

/** Options of `CPromise.run`. */
export interface RunOptions<A, C> extends Options {
  /** The arguments; by default the scope alone. */
  args?: A | undefined;
  /** The `this`; by default the scope. */
  context?: C | undefined;
}

/** Options of `scope.spawn`. */
export interface SpawnOptions extends Options {
  /** Cancels the child once the body and the other spawned children are done. */
  daemon?: boolean | undefined;
}

/** What `CPromise.configure` sets. */
export interface Settings {
  /** Gets errors that have nowhere else to go. By default `console.error`. */
  onError?: (error: unknown) => void;
  /** Gets warnings about likely mistakes. By default `console.warn`. */
  onWarning?: (message: string) => void;
  /** How long tasks run before the event loop gets a turn. By default 5. Fake timers and Workers count steps. */
  sliceMs?: number;
}

/** Gets a progress from 0 to 1, and the data that was reported with it. */
export type ProgressListener = (progress: number, data: unknown) => void;

/** Options of `promise.progress`. */
export interface ProgressOptions {
  /** At most one call in this many milliseconds. The last value always arrives. */
  throttle?: number | undefined;
}

/** What an executor knows of its promise. The members can be destructured. */
export interface Scope {
  /** Aborts with the `CanceledError` on a cancel and on a failure, never on success. */
  readonly signal: AbortSignal;
  /** Whether a cancel has taken effect. Destructuring takes a snapshot of it. */
  readonly isCanceled: boolean;
  /** Calls `handler` synchronously on a cancel, or at once if there has been one. */
  readonly onCancel: (handler: (error: CanceledError) => unknown) => void;
  /** Throws the `CanceledError`, if there has been a cancel. */
  readonly throwIfCanceled: () => void;
  /** Cancels this work, and tells whether that took effect. */
  readonly cancel: (reason?: unknown) => boolean;
  /**
   * Cancels this work with a `TimeoutError` after `ms` milliseconds, whatever other limits it has. A second call
   * replaces the first, so a call in each round of a loop is an idle limit.
   */
  readonly timeout: (ms: number) => void;
  /**
   * The whole milliseconds to the soonest limit on this work or its owners, up to a shield: `Infinity` if there is
   * none, and 0 once it is canceled. It is what to pass to a database or a remote call.
   */
  readonly timeLeft: () => number;
  /** Names this work, for logs, warnings and `formatTree`. */
  readonly label: (name: string) => void;
  /** Reports progress from 0 to 1. A lower value than before does not take it back. */
  readonly progress: (value: number, data?: unknown) => void;
  /** Whether anybody has asked for its progress so far. Until then, work may save the cost of measuring it. */
  readonly isCaptured: boolean;
  /** Calls `handler` whenever this work is paused. */
  readonly onPause: (handler: () => unknown) => void;
  /** Calls `handler` whenever this work is resumed. */
  readonly onResume: (handler: () => unknown) => void;
}

/** What a task knows of itself: its `this` and its argument. The members can be destructured. */
export interface TaskScope extends Scope {
  /** Starts a child that the task waits for. If it fails while nobody waits for it, so does the task. */
  readonly spawn: {
    <T>(work: TaskFunction<T>, options?: SpawnOptions): CPromise<Awaited<T>>;
    <W extends Work>(work: W, options?: SpawnOptions): CPromise<NoInfer<Result<W>>>;
  };
  /** Runs `work` when the task ends, however it ends: last in first out, and shielded. */
  readonly defer: {
    (work: (this: CleanupScope, scope: CleanupScope) => Steps): void;
    (work: (this: CleanupScope, scope: CleanupScope) => unknown): void;
    (work: Work): void;
  };
  /**
   * Acquires a resource and defers its release, even if it arrives after a cancel. Without
   * `release`, the resource's `Symbol.asyncDispose` or `Symbol.dispose` is called. What a helper takes
   * lives until its caller ends under `yield* helper()`, and until it ends itself under `yield helper()`.
   *
   * @example
   * CPromise.from(function* () {
   *   const file = yield* this.use(() => open(path, 'w'), file => file.close());
   *   yield* wait(file.writeFile(text));
   * }, { grace: 1000 });
   */
  readonly use: {
    <T>(
      acquire: TaskFunction<T>,
      release?: (this: CleanupScope, resource: Awaited<T>) => unknown,
    ): CPromise<Awaited<T>>;
    <W extends Work>(
      acquire: W,
      release?: (this: CleanupScope, resource: Result<W>) => unknown,
    ): CPromise<NoInfer<Result<W>>>;
  };
  /** Measures the task's progress by its yields from here on, whose weights add up to `total`. */
  readonly innerWeight: (total: number) => void;
  /**
   * `undefined` until the defers start, and then what `allSettled` would give if the task ended now. In the scope of
   * a defer or a release, it is that of the task that deferred it.
   *
   * @example
   * this.defer(({ outcome }) => outcome.status === 'rejected' && db.query('ROLLBACK'));
   */
  readonly outcome: PromiseSettledResult<unknown> | undefined;
}

/** The scope of a defer or a release, in which the outcome is known. */
export interface CleanupScope extends TaskScope {
  readonly outcome: PromiseSettledResult<unknown>;
}

/**
 * A promise that can be canceled.
 *
 * @example
 * const job = CPromise.from(function* () {
 *   const response = yield* wait(fetch(url, { signal: this.signal }));
 *   return yield* wait(response.json());
 * }).timeout(5000);
 *
 * job.cancel('no longer needed');
 */
export interface CPromise<T> extends Promise<T> {
  /** Its state as a promise. */
  readonly state: State;
  /** Whether it has yet to settle. */
  readonly isPending: boolean;
  /** Whether a cancel has taken effect, even if the cleanup is still running. */
  readonly isCanceled: boolean;
  /** Whether it has rejected, for any reason. */
  readonly isRejected: boolean;
  /** Whether it is paused, by itself or with its tree. */
  readonly isPaused: boolean;

  /** Adds a link to the chain. A handler that is a generator function is run as a task. */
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
  /** Handles a rejection, a cancel included. */
  catch<R>(onRejected: (this: TaskScope, error: any) => Steps<R>): CPromise<T | Awaited<R>>;
  catch<B = never>(onRejected?: ((error: any) => B | PromiseLike<B>) | null): CPromise<T | B>;
  /** Runs `handler` on every outcome. What it returns is waited for, even after a cancel. */
  finally(handler?: ((this: TaskScope) => unknown) | null): CPromise<T>;
  /** Handles a cancel or a timeout, and no other error. */
  canceled<B = undefined>(handler?: (error: CanceledError) => B): CPromise<T | Awaited<Handled<B>>>;
  /** Passes the value on after `ms` milliseconds. */
  delay(ms: number): CPromise<T>;

  /** With `isForced`, it also cancels the chain above it where others wait for that. */
  cancel(reason: unknown, isForced: boolean): boolean;
  /** Cancels it and the work that only it needs. Never throws; tells whether it took effect. */
  cancel(reason?: unknown): boolean;
  /** Cancels it, and fulfills once its tree has stopped. Rejects only with an error from cleanup. */
  cancelAndWait(reason?: unknown): CPromise<void>;
  /** `cancelAndWait(E_REASON_DISPOSED)`, for `await using`. */
  [Symbol.asyncDispose](): CPromise<void>;
  /** Cancels it with a `TimeoutError` after `ms` milliseconds. A second call replaces the first. */
  timeout(ms: number): this;
  /** Cancels it when `signal` aborts. */
  listen(signal: AbortSignal): this;
  /**
   * Holds off cancels from waiters and parents. They wait for it to end, or with `'detached'`
   * they do not. `false` takes the protection away.
   */
  atomic(mode?: boolean | 'detached'): this;
  /** Stops its tree at the next checkpoints, and holds its timers. Tells whether that took effect. */
  pause(): boolean;
  /** Undoes its own `pause`. Tells whether that took effect. */
  resume(): boolean;

  /** Reads its label. */
  label(): string | undefined;
  /** Names it, for logs, warnings and `formatTree`. */
  label(name: string): this;
  /** Reads its weight. */
  weight(): number;
  /** Sets its share in the progress of what waits for it. By default 1. */
  weight(weight: number): this;
  /** Reads its progress, from 0 to 1. */
  progress(): number;
  /** Subscribes to its progress. */
  progress(listener: ProgressListener, options?: ProgressOptions): this;

  /** Makes `yield* promise` the same as `yield promise`, with the result typed. */
  [Symbol.iterator](): Generator<CPromise<T>, T, any>;
}

/** The function given to `new CPromise`. */
export type Executor<T> = (
  this: Scope,
  resolve: (value: T | PromiseLike<T>) => void,
  reject: (error?: unknown) => void,
  scope: Scope,
) => void;

/** What `CPromise.withResolvers` gives. */
export interface Resolvers<T> {
  promise: CPromise<T>;
  resolve: (value: T | PromiseLike<T>) => void;
  reject: (error?: unknown) => void;
}

/** The `this` of a wrapped function: none is needed where the function takes the scope. */
export type CallerThis<This> = TaskScope extends This ? unknown : This;

/** The statics of the core. */
export interface CoreStatics {
  /**
   * Runs work as a task. A generator runs at once, up to its first `yield`.
   *
   * @example
   * const task = CPromise.from(function* () {
   *   yield* CPromise.delay(100);
   *   return 'done';
   * }, { timeout: 1000 });
   */
  from<T>(this: void, work: TaskFunction<T>, options?: Options): CPromise<Awaited<T>>;
  from<W extends Work>(this: void, work: W, options?: Options): CPromise<NoInfer<Result<W>>>;
  /** With `scopeArg`, the scope comes before the arguments. */
  run<T, A extends unknown[] = [], C = TaskScope>(
    this: void,
    generatorFn: (this: C, scope: TaskScope, ...args: A) => Steps<T>,
    options: RunOptions<A, C> & { scopeArg: true },
  ): CPromise<Awaited<T>>;
  /** Runs a generator function with the given arguments and `this`. */
  run<T, A extends unknown[] = [scope: TaskScope], C = TaskScope>(
    this: void,
    generatorFn: (this: C, ...args: A) => Steps<T>,
    options?: RunOptions<A, C>,
  ): CPromise<Awaited<T>>;
  /**
   * Calls `fn` with these arguments as a task, with the scope as `this`. Like `Promise.try`, it never throws.
   *
   * @example
   * const user = CPromise.try(loadUser, id).timeout(1000);
   */
  try<A extends unknown[], T>(
    this: void,
    fn: (this: TaskScope, ...args: A) => Steps<T>,
    ...args: A
  ): CPromise<Awaited<T>>;
  try<A extends unknown[], R>(this: void, fn: (this: TaskScope, ...args: A) => R, ...args: A): CPromise<Returned<R>>;
  /** With `scopeArg`, `fn` gets the scope before the caller's arguments. */
  promisify<A extends unknown[], T, This = TaskScope>(
    this: void,
    fn: (this: This, scope: TaskScope, ...args: A) => Steps<T> | PromiseLike<T>,
    options: { scopeArg: true },
  ): (this: CallerThis<This>, ...args: A) => CPromise<Awaited<T>>;
  /** With `multiArgs`, the result is the array of all the values that the callback got. */
  promisify<A extends unknown[], T extends unknown[], This = TaskScope>(
    this: void,
    fn: (this: This, ...args: [...A, (error: any, ...values: T) => void]) => unknown,
    options: { multiArgs: true },
  ): (this: CallerThis<This>, ...args: A) => CPromise<T>;
  /**
   * Wraps a generator function, an async function or a Node callback function, so that each call
   * starts a task.
   *
   * @example
   * const loadUser = CPromise.promisify(function* (id: number) {
   *   return yield* wait(db.findUser(id, { signal: this.signal }));
   * });
   */
  promisify<A extends unknown[], T, This = TaskScope>(
    this: void,
    fn: (this: This, ...args: A) => Steps<T> | PromiseLike<T>,
  ): (this: CallerThis<This>, ...args: A) => CPromise<Awaited<T>>;
  promisify<A extends unknown[], T = void, This = TaskScope>(
    this: void,
    fn: (this: This, ...args: [...A, (error: any, value: T) => void]) => unknown,
  ): (this: CallerThis<This>, ...args: A) => CPromise<unknown extends T ? void : Awaited<T>>;
  /** Like `Promise.resolve`, except that it runs a generator function. */
  resolve(this: void): CPromise<void>;
  resolve<R>(this: void, value: TaskFunction<R>): CPromise<Awaited<R>>;
  resolve<T>(this: void, value: T): CPromise<Awaited<T>>;
  /** Like `Promise.reject`. */
  reject<T = never>(this: void, error?: unknown): CPromise<T>;
  /** Gives a pending promise with the functions that settle it. */
  withResolvers<T = void>(this: void): Resolvers<T>;
  /** Fulfills with `value` after `ms` milliseconds. A cancel clears the timer. */
  delay<T = void>(this: void, ms: number, value?: T): CPromise<Awaited<T>>;
  /**
   * Runs work to its end, whatever happens to its waiters and its parent.
   *
   * @example
   * try {
   *   yield* transfer();
   * } finally {
   *   yield* CPromise.shield(() => connection.close());
   * }
   */
  shield<T>(this: void, work: TaskFunction<T>): CPromise<Awaited<T>>;
  shield<W extends Work>(this: void, work: W): CPromise<NoInfer<Result<W>>>;
  /**
   * Runs a step that cannot be taken back. It does not start in a canceled task, and nothing stops it once it has. A
   * task that yields it, and ends with no further checkpoint, fulfills even if it was canceled meanwhile.
   *
   * @example
   * const receipt = yield* CPromise.commit(() => bank.pay(order));
   * return receipt;
   */
  commit<T>(this: void, work: TaskFunction<T>): CPromise<Awaited<T>>;
  commit<W extends Work>(this: void, work: W): CPromise<NoInfer<Result<W>>>;
  /** Runs work that belongs to no task, such as a cache entry. Waiters that leave do not stop it. */
  detach<T>(this: void, work: TaskFunction<T>): CPromise<Awaited<T>>;
  detach<W extends Work>(this: void, work: W): CPromise<NoInfer<Result<W>>>;
  /** The scope of the task whose step is running, if any. */
  current(this: void): TaskScope | undefined;
  /** Changes the given settings, and gives all of them as they were. */
  configure(this: void, settings: Settings): Required<Settings>;
  /** Whether `value` is a CPromise, of this copy of the package or another. */
  isCPromise(this: void, value: unknown): value is CPromise<unknown>;
  /** The same as `CanceledError.isCanceledError`. */
  isCanceledError: typeof CanceledError.isCanceledError;
}

/** The constructor of the core. */
export interface CoreConstructor {
  /**
   * Wraps a callback API.
   *
   * @example
   * new CPromise((resolve, reject, { onCancel }) => {
   *   const id = requestAnimationFrame(resolve);
   *   onCancel(() => cancelAnimationFrame(id));
   * });
   */
  new <T>(executor: Executor<T>, options?: ConstructorOptions): CPromise<T>;
  readonly prototype: CPromise<unknown>;
}

/** Where `all`, `allSettled` and `forEach` take their items from. */
export type Source<T> =
  | Iterable<T>
  | AsyncIterable<T>
  | ReadableStream<T>
  | ((this: TaskScope, scope: TaskScope) => Generator<T, unknown, undefined> | AsyncGenerator<T, unknown, undefined>);

/** Turns an item into work. It may be a generator function. */
export type Mapper<T, R> = (this: TaskScope, item: T, index: number) => R;
