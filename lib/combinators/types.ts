import type { CPromise, Mapper, Options, Result, Returned, Source, Steps, TaskFunction, Work } from '../base/types.js';

/**
 * Options of `all` and `allSettled`. The `timeout` and the `signal` are for all of it.
 *
 * @example
 * const fourAtOnce = { concurrency: 4 } satisfies PoolOptions;
 * console.log(await CPromise.all([() => 'a', () => 'b'], fourAtOnce));
 * // prints: [ 'a', 'b' ]
 */
export interface PoolOptions extends Options {
  /** How many items run at once. The source is pulled only as places free up. */
  concurrency?: number | undefined;
  /** Keeps no results, so that memory stays flat, and fulfills with `undefined`. */
  ignoreResults?: boolean | undefined;
}

type Inputs = readonly Work[] | readonly [];
type Keeping = PoolOptions & { ignoreResults?: false | undefined };
type Plain = Keeping & { mapper?: undefined };
type Ignoring<T> = PoolOptions & { ignoreResults: true; mapper?: Mapper<T, unknown> | undefined };

/** The statics that combine work. Each stops the rest once its result is known, and waits for their cleanup. */
export interface Combinators {
  /**
   * Fulfills with all results, in input order. At the first error it stops the rest, waits for their cleanup, and
   * rejects. With a `concurrency`, it runs only so many items at once.
   *
   * @example
   * console.log(await CPromise.all([CPromise.delay(10, 'Ada'), CPromise.delay(20, 3)]));
   * // prints: [ 'Ada', 3 ]
   * console.log(await CPromise.all([1, 2, 3], { concurrency: 2, mapper: n => CPromise.delay(10, 2 * n) }));
   * // prints: [ 2, 4, 6 ]
   */
  all<W extends Inputs>(this: void, inputs: W, options?: Plain): CPromise<{ -readonly [K in keyof W]: Result<W[K]> }>;
  all<W extends Work>(this: void, source: Source<W>, options?: Plain): CPromise<Result<W>[]>;
  all<T, R>(this: void, source: Source<T>, options: Keeping & { mapper: Mapper<T, Steps<R>> }): CPromise<Awaited<R>[]>;
  all<T, R>(this: void, source: Source<T>, options: Keeping & { mapper: Mapper<T, R> }): CPromise<Returned<R>[]>;
  all<T>(this: void, source: Source<T>, options: Ignoring<T>): CPromise<void>;
  /**
   * Fulfills with all outcomes, in input order. It takes the options of `all`.
   *
   * @example
   * const outcomes = await CPromise.allSettled([CPromise.delay(10), CPromise.delay(60_000).timeout(10)]);
   * console.log(outcomes.map(({ status }) => status));
   * // prints: [ 'fulfilled', 'rejected' ]
   */
  allSettled<W extends Inputs>(
    this: void,
    inputs: W,
    options?: Plain,
  ): CPromise<{ -readonly [K in keyof W]: PromiseSettledResult<Result<W[K]>> }>;
  allSettled<W extends Work>(
    this: void,
    source: Source<W>,
    options?: Plain,
  ): CPromise<PromiseSettledResult<Result<W>>[]>;
  allSettled<T, R>(
    this: void,
    source: Source<T>,
    options: Keeping & { mapper: Mapper<T, Steps<R>> },
  ): CPromise<PromiseSettledResult<Awaited<R>>[]>;
  allSettled<T, R>(
    this: void,
    source: Source<T>,
    options: Keeping & { mapper: Mapper<T, R> },
  ): CPromise<PromiseSettledResult<Returned<R>>[]>;
  allSettled<T>(this: void, source: Source<T>, options: Ignoring<T>): CPromise<void>;
  /**
   * Settles as the first input does. It stops the losers first, and waits for their cleanup.
   *
   * @example
   * const slow = CPromise.delay(60_000, 'far');
   * console.log(await CPromise.race([CPromise.delay(10, 'near'), slow]), slow.isCanceled);
   * // prints: near true
   */
  race<W extends Inputs>(this: void, inputs: W, options?: Options): CPromise<Result<W[number]>>;
  race<W extends Work>(this: void, inputs: Iterable<W>, options?: Options): CPromise<NoInfer<Result<W>>>;
  /**
   * Fulfills as the first input to fulfill does, and stops the rest. If all fail, it rejects with an `AggregateError`.
   *
   * @example
   * console.log(await CPromise.any([CPromise.reject(new Error('down')), CPromise.delay(10, 'mirror')]));
   * // prints: mirror
   */
  any<W extends Inputs>(this: void, inputs: W, options?: Options): CPromise<Result<W[number]>>;
  any<W extends Work>(this: void, inputs: Iterable<W>, options?: Options): CPromise<NoInfer<Result<W>>>;
  /**
   * Waits for `work` for at most `ms` milliseconds, and then rejects with a `TimeoutError`. The work stops too, unless
   * others also wait for it.
   *
   * @example
   * await CPromise.timeout(() => CPromise.delay(60_000), 10).catch(error => console.log(error.name));
   * // prints: TimeoutError
   */
  timeout<T>(this: void, work: TaskFunction<T>, ms: number, options?: Options): CPromise<Awaited<T>>;
  timeout<W extends Work>(this: void, work: W, ms: number, options?: Options): CPromise<NoInfer<Result<W>>>;
}
