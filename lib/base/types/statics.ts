// The constructor and the statics of the core.
import type { CanceledError } from '../errors/canceled.js';
import type { ConstructorOptions, Options, RunOptions, Settings } from './options.js';
import type { CPromise } from './promise.js';
import type { Scope, TaskScope } from './scope.js';
import type { CallerThis, Result, Returned, Steps, TaskFunction, Work } from './work.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- a plain `yield` and a rejection have no static type */

/**
 * The function given to `new CPromise`.
 *
 * @example
 * const nextTurn: Executor<void> = (resolve, reject, { onCancel }) => {
 *   const immediate = setImmediate(resolve);
 *   onCancel(() => clearImmediate(immediate));
 * };
 * await new CPromise(nextTurn);
 */
export type Executor<T> = (
  this: Scope,
  resolve: (value: T | PromiseLike<T>) => void,
  reject: (error?: unknown) => void,
  scope: Scope,
) => void;

/**
 * What `CPromise.withResolvers` gives.
 *
 * @example
 * const replies = new Map<number, Resolvers<string>>([[1, CPromise.withResolvers()]]);
 * replies.get(1)?.resolve('pong');
 * console.log(await replies.get(1)?.promise);
 * // prints: pong
 */
export interface Resolvers<T> {
  promise: CPromise<T>;
  resolve: (value: T | PromiseLike<T>) => void;
  reject: (error?: unknown) => void;
}

type EachCall = Omit<Options, 'signal'>;

/** The statics of the core. */
export interface CoreStatics {
  /**
   * Runs work as a task. A generator runs at once, up to its first `yield`. A `CPromise` without options is returned as
   * it is.
   *
   * @example
   * const job = CPromise.from(function* () {
   *   yield* CPromise.delay(10);
   *   return 'done';
   * }, { timeout: 5000 });
   *
   * console.log(await job);
   * // prints: done
   */
  from<T>(this: void, work: TaskFunction<T>, options?: Options): CPromise<Awaited<T>>;
  from<W extends Work>(this: void, work: W, options?: Options): CPromise<NoInfer<Result<W>>>;
  /** With `scopeArg`, the scope comes before the arguments. */
  run<T, A extends unknown[] = [], C = TaskScope>(
    this: void,
    generatorFn: (this: C, scope: TaskScope, ...args: A) => Steps<T>,
    options: RunOptions<[...A], C> & { scopeArg: true },
  ): CPromise<Awaited<T>>;
  /**
   * Runs a generator function with the given arguments and `this`.
   *
   * @example
   * function* greet(this: { greeting: string }, name: string) {
   *   return yield* CPromise.delay(10, `${this.greeting}, ${name}`);
   * }
   * console.log(await CPromise.run(greet, { args: ['Ada'], context: { greeting: 'Hello' } }));
   * // prints: Hello, Ada
   */
  run<T, A extends unknown[] = [scope: TaskScope], C = TaskScope>(
    this: void,
    generatorFn: (this: C, ...args: A) => Steps<T>,
    options?: RunOptions<[...A], C>,
  ): CPromise<Awaited<T>>;
  /**
   * Calls `fn` with these arguments as a task, with the scope as `this`. Like `Promise.try`, it never throws.
   *
   * @example
   * const parse = (text: string) => JSON.parse(text);
   * await CPromise.try(parse, '{').catch(error => console.log(error.name));
   * // prints: SyntaxError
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
    options: EachCall & { scopeArg: true },
  ): (this: CallerThis<This>, ...args: A) => CPromise<Awaited<T>>;
  /** With `multiArgs`, the result is the array of all the values that the callback got. */
  promisify<A extends unknown[], T extends unknown[], This = TaskScope>(
    this: void,
    fn: (this: This, ...args: [...A, (error: any, ...values: T) => void]) => unknown,
    options: EachCall & { multiArgs: true },
  ): (this: CallerThis<This>, ...args: A) => CPromise<T>;
  /** The options hold for each call by itself. */
  promisify<A extends unknown[], T, This = TaskScope>(
    this: void,
    fn: (this: This, ...args: A) => Steps<T> | PromiseLike<T>,
    options: EachCall | undefined,
  ): (this: CallerThis<This>, ...args: A) => CPromise<Awaited<T>>;
  promisify<A extends unknown[], T = void, This = TaskScope>(
    this: void,
    fn: (this: This, ...args: [...A, (error: any, value: T) => void]) => unknown,
    options: EachCall | undefined,
  ): (this: CallerThis<This>, ...args: A) => CPromise<unknown extends T ? void : Awaited<T>>;
  /**
   * Wraps a Node callback function, a generator function or an async function, so that each call starts a task. Its
   * `this` is the caller's, or else the scope, so `this.signal` is lost when it is called as `api.get()`. Prefer
   * `task`, unless `fn` takes a callback.
   *
   * @example
   * const double = CPromise.promisify((n: number, callback: (error: Error | null, result: number) => void) => {
   *   setTimeout(() => callback(null, 2 * n), 10);
   * });
   * console.log(await double(21));
   * // prints: 42
   */
  promisify<A extends unknown[], T, This = TaskScope>(
    this: void,
    fn: (this: This, ...args: A) => Steps<T> | PromiseLike<T>,
  ): (this: CallerThis<This>, ...args: A) => CPromise<Awaited<T>>;
  promisify<A extends unknown[], T = void, This = TaskScope>(
    this: void,
    fn: (this: This, ...args: [...A, (error: any, value: T) => void]) => unknown,
  ): (this: CallerThis<This>, ...args: A) => CPromise<unknown extends T ? void : Awaited<T>>;
  /**
   * Like `Promise.resolve`, except that it runs a generator function.
   *
   * @example
   * console.log(await CPromise.resolve(42).delay(10));
   * // prints: 42
   */
  resolve(this: void): CPromise<void>;
  resolve<R>(this: void, value: TaskFunction<R>): CPromise<Awaited<R>>;
  resolve<T>(this: void, value: T): CPromise<Awaited<T>>;
  /**
   * Like `Promise.reject`.
   *
   * @example
   * await CPromise.reject(new Error('no such user')).catch(error => console.log(error.message));
   * // prints: no such user
   */
  reject<T = never>(this: void, error?: unknown): CPromise<T>;
  /**
   * Gives a pending promise with the functions that settle it.
   *
   * @example
   * const { promise, resolve } = CPromise.withResolvers<string>();
   * setTimeout(() => resolve('ready'), 10);
   * console.log(await promise.timeout(5000));
   * // prints: ready
   */
  withResolvers<T = void>(this: void, options?: Options): Resolvers<T>;
  /**
   * Fulfills with `value` after `ms` milliseconds. A cancel clears the timer.
   *
   * @example
   * console.log(await CPromise.delay(10, 'later'));
   * // prints: later
   */
  delay<T = void>(this: void, ms: number, value?: T, options?: Options): CPromise<Awaited<T>>;
  /**
   * Runs work to its end, whatever happens to its waiters and its parent. It is the way to wait in a `finally`.
   *
   * @example
   * CPromise.from(function* () {
   *   try {
   *     yield* CPromise.delay(60_000);
   *   } finally {
   *     console.log(yield* CPromise.shield(() => CPromise.delay(10, 'closed')));
   *   }
   * }).cancel();
   * // prints: closed
   */
  shield<T>(this: void, work: TaskFunction<T>, options?: Options): CPromise<Awaited<T>>;
  shield<W extends Work>(this: void, work: W, options?: Options): CPromise<NoInfer<Result<W>>>;
  /**
   * Runs a step that cannot be taken back. It does not start in a canceled task, and nothing stops it once it has. A
   * task that yields it, and ends with no further checkpoint, fulfills even if it was canceled meanwhile.
   *
   * @example
   * const checkout = CPromise.from(function* () {
   *   return yield* CPromise.commit(() => CPromise.delay(10, 'receipt'));
   * });
   * checkout.cancel();
   * console.log(await checkout);
   * // prints: receipt
   */
  commit<T>(this: void, work: TaskFunction<T>, options?: Pick<Options, 'grace' | 'label'>): CPromise<Awaited<T>>;
  commit<W extends Work>(this: void, work: W, options?: Pick<Options, 'grace' | 'label'>): CPromise<NoInfer<Result<W>>>;
  /**
   * Runs work that belongs to no task, such as a cache entry. Waiters that leave do not stop it.
   *
   * @example
   * CPromise.from(function* () {
   *   CPromise.detach(() => CPromise.delay(10).then(() => console.log('logged')));
   *   yield* CPromise.delay(60_000);
   * }).cancel();
   * // prints: logged
   */
  detach<T>(this: void, work: TaskFunction<T>, options?: Options): CPromise<Awaited<T>>;
  detach<W extends Work>(this: void, work: W, options?: Options): CPromise<NoInfer<Result<W>>>;
  /**
   * The scope of the task whose step is running. It is `currentScope()` for code that may also run outside a task,
   * where it gives `undefined`.
   *
   * @example
   * const isInTask = () => CPromise.current() !== undefined;
   * console.log(isInTask(), await CPromise.from(isInTask));
   * // prints: false true
   */
  current(this: void): TaskScope | undefined;
  /**
   * Changes the given settings, and gives all of them as they were.
   *
   * @example
   * const before = CPromise.configure({ onError: error => console.log(`reported: ${error}`) });
   * const jobs = taskGroup();
   * jobs.spawn(() => CPromise.reject(new Error('down')));
   * console.log(before.sliceMs);
   * // prints: 5
   * // prints: reported: Error: down
   */
  configure(this: void, settings: Settings): Required<Settings>;
  /**
   * Whether `value` is a CPromise, of this copy of the package or another.
   *
   * @example
   * console.log(CPromise.isCPromise(CPromise.resolve()), CPromise.isCPromise(Promise.resolve()));
   * // prints: true false
   */
  isCPromise(this: void, value: unknown): value is CPromise<unknown>;
  /**
   * Whether `error` is a cancel or a timeout, of this copy of the package or another. With `codes`, whether it has one
   * of them.
   *
   * @example
   * const error = new TimeoutError();
   * console.log(CPromise.isCanceledError(error), CPromise.isCanceledError(error, E_REASON_CANCELED));
   * // prints: true false
   */
  isCanceledError: typeof CanceledError.isCanceledError;
}

/** The constructor of the core. */
export interface CoreConstructor {
  /**
   * Wraps a callback API, as `new Promise` does. The third argument is a scope, whose `onCancel` says how to stop the
   * work.
   *
   * @example
   * const alarm = new CPromise<void>((resolve, reject, { onCancel }) => {
   *   const timer = setTimeout(resolve, 60_000);
   *   onCancel(() => clearTimeout(timer));
   * });
   * console.log(alarm.cancel());
   * // prints: true
   */
  new <T>(executor: Executor<T>, options?: ConstructorOptions): CPromise<T>;
  readonly prototype: CPromise<unknown>;
}
