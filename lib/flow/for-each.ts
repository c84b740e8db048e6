import { combinators } from '../combinators/index.js';
import type { Mapper, Source } from '../combinators/types.js';
import { checkFunction, optionsOf } from '../core/check.js';
import { checkWork } from '../core/kinds.js';
import type { CPromise, Steps } from '../core/types.js';

/** Options of `forEach`. */
export interface ForEachOptions {
  /** How many items are handled at once. By default 1. */
  concurrency?: number | undefined;
}

interface NodeStream<T> extends AsyncIterable<T> {
  destroy(): void;
}

// A stream's own iterator answers `return()` only after the `next()` that may have stalled. These two
// stop the stream at once.

function readWebStream<T>(stream: ReadableStream<T>): AsyncIterator<T> {
  const reader = stream.getReader();
  return {
    async next() {
      let isOpen = false;
      try {
        const step = await reader.read();
        isOpen = !step.done;
        return step as IteratorResult<T>;
      } finally {
        if (!isOpen) reader.releaseLock();
      }
    },
    async return() {
      const canceling = reader.cancel();
      reader.releaseLock();
      await canceling;
      return { done: true, value: undefined };
    },
  };
}

function readNodeStream<T>(stream: NodeStream<T>): AsyncIterator<T> {
  const iterator = stream[Symbol.asyncIterator]();
  return {
    next: () => iterator.next(),
    async return() {
      stream.destroy();
      await iterator.return?.();
      return { done: true, value: undefined };
    },
  };
}

function toSource<T>(source: Source<T> | ReadableStream<T>): Source<T> {
  const stream = source as (Partial<ReadableStream<T>> & Partial<NodeStream<T>>) | undefined;
  if (stream?.getReader) return { [Symbol.asyncIterator]: () => readWebStream(source as ReadableStream<T>) };
  if (stream?.destroy && stream[Symbol.asyncIterator]) {
    return { [Symbol.asyncIterator]: () => readNodeStream(source as NodeStream<T>) };
  }
  return source as Source<T>;
}

/**
 * Runs `body` for each item of an iterable, an async iterable, a web stream or a Node stream. A
 * cancel or a failure closes the source, without waiting for a read that has stalled.
 *
 * @example
 * yield forEach(response.body, function* (chunk) {
 *   yield file.write(chunk);
 * });
 */
export function forEach<T>(
  source: Source<T> | ReadableStream<T>,
  body: Mapper<T, Steps>,
  options?: ForEachOptions,
): CPromise<void>;
export function forEach<T>(
  source: Source<T> | ReadableStream<T>,
  body: Mapper<T, unknown>,
  options?: ForEachOptions,
): CPromise<void>;
export function forEach<T>(
  source: Source<T> | ReadableStream<T>,
  body: Mapper<T, unknown>,
  options?: ForEachOptions,
): CPromise<void> {
  const { concurrency = 1 } = optionsOf(options);
  checkFunction(body, 'body');
  checkWork(body, 'body');
  return combinators.all(toSource(source), { concurrency, mapper: body, ignoreResults: true });
}
