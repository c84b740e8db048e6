import type { CPromise } from '../base/types.js';

/** Items that come over time. It is a plain async iterable, and it stops when a reader leaves or it is disposed of. */
export interface Stream<T> extends AsyncIterable<T> {
  /** Leaves it, as a `break` does, and waits for its cleanup. */
  [Symbol.asyncDispose](): CPromise<void>;
}

/** What `iterate` gives. */
export interface SourceReader<T> extends Stream<T> {
  /** Reads the next item. A read that is canceled, times out or loses a race leaves that item for the next. */
  readonly next: () => CPromise<IteratorResult<T, undefined>>;
  /** Closes the source now, and waits for that. A pending read gets the end, or the cancel of a task that is stopping. */
  readonly return: () => CPromise<IteratorReturnResult<undefined>>;
  [Symbol.asyncIterator](): SourceReader<T>;
}

/** Options of `channel`, `produce` and `on`. */
export interface CapacityOptions {
  /** How many unread items it holds. It may be `Infinity`. */
  capacity?: number | undefined;
}
