import type { CPromise, Options } from '../base/types.js';

/**
 * Items that come over time. It is a plain async iterable, and it stops when a reader leaves or it is disposed of.
 *
 * @example
 * const doubled = (numbers: number[]): Stream<number> => mapEach(numbers, n => 2 * n);
 * for await (const n of doubled([21])) console.log(n);
 * // prints: 42
 */
export interface Stream<T> extends AsyncIterable<T> {
  /** Leaves it, as a `break` does, and waits for its cleanup. */
  [Symbol.asyncDispose](): CPromise<void>;
}

/**
 * What `iterate` gives.
 *
 * @example
 * const lines: SourceReader<string> = iterate(['header', 'row']);
 * console.log((await lines.next()).value);
 * await lines.return();
 * // prints: header
 */
export interface SourceReader<T> extends Stream<T> {
  /** Reads the next item. A read that is canceled, times out or loses a race leaves that item for the next. */
  readonly next: {
    (options: Options | undefined): CPromise<IteratorResult<T, undefined>>;
    (): CPromise<IteratorResult<T, undefined>>;
  };
  /** Closes the source now, and waits for that. A pending read gets the end, or the cancel of a task that is stopping. */
  readonly return: () => CPromise<IteratorReturnResult<undefined>>;
  [Symbol.asyncIterator](): SourceReader<T>;
}

/**
 * Options of `channel`, `produce` and `on`.
 *
 * @example
 * const one: CapacityOptions = { capacity: 1 };
 * const jobs = channel(one);
 * console.log(jobs.trySend('a'), jobs.trySend('b'));
 * // prints: true false
 */
export interface CapacityOptions {
  /** How many unread items it holds. It may be `Infinity`. */
  capacity?: number | undefined;
}
