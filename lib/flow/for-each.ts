import { checkBody } from '../base/checks/arguments.js';
import { limitsOf, MANY_AT_ONCE, optionsOf } from '../base/checks/options.js';
import type { CPromise, Mapper, Options, Source, Steps } from '../base/types.js';
import { combinators } from '../combinators/index.js';

/**
 * Options of `forEach`. The `timeout` and the `signal` are for all of it.
 *
 * @example
 * const options: ForEachOptions = { concurrency: 4 };
 * await forEach([1, 2, 3], id => CPromise.delay(10, id), options);
 */
export interface ForEachOptions extends Options {
  /** How many items are handled at once. By default 1. */
  concurrency?: number | undefined;
}

/**
 * Runs `body` for each item of an iterable, an async iterable, a web stream or a Node stream. A
 * cancel or a failure closes the source, without waiting for a read that has stalled. An async
 * generator cannot be closed before that read ends, so give it a signal.
 *
 * @example
 * await forEach(['a.png', 'b.png'], function* (name) {
 *   yield* CPromise.delay(10);
 *   console.log(`${name} resized`);
 * });
 * // prints: a.png resized
 * // prints: b.png resized
 */
export function forEach<T>(source: Source<T>, body: Mapper<T, Steps>, options?: ForEachOptions): CPromise<void>;
export function forEach<T>(source: Source<T>, body: Mapper<T, unknown>, options?: ForEachOptions): CPromise<void>;
export function forEach<T>(source: Source<T>, body: Mapper<T, unknown>, options?: ForEachOptions): CPromise<void> {
  const { concurrency = 1 } = optionsOf(options);
  checkBody(body, 'body');
  const limits = limitsOf(options, MANY_AT_ONCE);
  return combinators.all(source, { ...limits, concurrency, mapper: body, ignoreResults: true });
}
