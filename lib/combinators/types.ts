import type {
  CPromise,
  GraceOptions,
  Mapper,
  Result,
  Returned,
  SignalOptions,
  Source,
  Steps,
  TaskFunction,
  Work,
} from '../base/types.js';

/** Options of `all` and `allSettled`. */
export interface PoolOptions extends GraceOptions, SignalOptions {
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
   * Fulfills with all results, in input order, or rejects with the first error.
   *
   * @example
   * const [user, orders] = yield* CPromise.all([loadUser(id), loadOrders(id)]);
   * const pages = yield* CPromise.all(urls, { concurrency: 4, mapper: download });
   */
  all<W extends Inputs>(this: void, inputs: W, options?: Plain): CPromise<{ -readonly [K in keyof W]: Result<W[K]> }>;
  all<W extends Work>(this: void, source: Source<W>, options?: Plain): CPromise<Result<W>[]>;
  all<T, R>(this: void, source: Source<T>, options: Keeping & { mapper: Mapper<T, Steps<R>> }): CPromise<Awaited<R>[]>;
  all<T, R>(this: void, source: Source<T>, options: Keeping & { mapper: Mapper<T, R> }): CPromise<Returned<R>[]>;
  all<T>(this: void, source: Source<T>, options: Ignoring<T>): CPromise<void>;
  /** Fulfills with all outcomes, in input order. It takes the options of `all`. */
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
   * Settles as the first input does.
   *
   * @example
   * const page = yield* CPromise.race([load(mirrorA), load(mirrorB)]);
   */
  race<W extends Inputs>(this: void, inputs: W): CPromise<Result<W[number]>>;
  race<W extends Work>(this: void, inputs: Iterable<W>): CPromise<NoInfer<Result<W>>>;
  /** Fulfills as the first input to fulfill does, or rejects with an `AggregateError`. */
  any<W extends Inputs>(this: void, inputs: W): CPromise<Result<W[number]>>;
  any<W extends Work>(this: void, inputs: Iterable<W>): CPromise<NoInfer<Result<W>>>;
  /** Waits for `work` for at most `ms` milliseconds. Work that others also wait for goes on. */
  timeout<T>(this: void, work: TaskFunction<T>, ms: number): CPromise<Awaited<T>>;
  timeout<W extends Work>(this: void, work: W, ms: number): CPromise<NoInfer<Result<W>>>;
}
