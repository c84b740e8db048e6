import { isEcho } from '../base/cancels/echo.js';
import { checkBody, checkCount, checkOptional } from '../base/checks/arguments.js';
import { limitsOf, MANY_AT_ONCE, optionsOf } from '../base/checks/options.js';
import type { CanceledError } from '../base/errors/canceled.js';
import { NativePromise } from '../base/host/globals.js';
import { Queue } from '../base/queue.js';
import type { CPromise, Mapper, Options, Returned, Source, Steps, TaskScope } from '../base/types.js';
import { forEachResult } from '../combinators/index.js';
import { reportError } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import { WakeUp } from '../flow/waiting/wake-up.js';
import { checkSource } from '../sources/open.js';
import { type Consumer, readSource } from '../sources/read.js';
import { Mailbox } from './mailbox.js';
import { producerOf } from './producer.js';
import { streamOf } from './stream.js';
import type { Stream } from './types.js';

/**
 * Options of `mapEach`. The `timeout` and the `signal` are for all of it, from the call on.
 *
 * @example
 * const asTheyCome: MapEachOptions = { concurrency: 2, ordered: false };
 * await forEach(mapEach([200, 10], ms => CPromise.delay(ms, ms), asTheyCome), ms => console.log(ms));
 * // prints: 10
 * // prints: 200
 */
export interface MapEachOptions extends Options {
  /** How many items are running or waiting to be read. By default 1. */
  concurrency?: number | undefined;
  /** Whether the results keep the order of the source. By default they do. */
  ordered?: boolean | undefined;
}

/**
 * Makes a stream of the results of `fn` for each item of a source. The source is opened by this call, and pulled from
 * the first read on. The first failure stops the rest and the source. When the reader leaves, they are stopped too, and
 * the items already pulled are dropped.
 *
 * @example
 * const users = mapEach([1, 2], id => CPromise.delay(10, `user ${id}`), { concurrency: 4 });
 * await forEach(users, user => console.log(user));
 * // prints: user 1
 * // prints: user 2
 */
export function mapEach<T, R>(source: Source<T>, fn: Mapper<T, Steps<R>>, options?: MapEachOptions): Stream<Awaited<R>>;
export function mapEach<T, R>(source: Source<T>, fn: Mapper<T, R>, options?: MapEachOptions): Stream<Returned<R>>;
export function mapEach<T>(source: Source<T>, fn: Mapper<T, unknown>, options?: MapEachOptions): Stream<unknown> {
  const { concurrency = 1, ordered = true } = optionsOf(options);
  checkSource(source);
  checkBody(fn, 'fn');
  checkCount(concurrency, 'concurrency', 1);
  checkOptional(ordered, 'ordered', 'boolean');
  const { label = 'mapEach', ...limits } = limitsOf(options, MANY_AT_ONCE) ?? {};

  const mailbox = new Mailbox(Infinity);
  /** Each frees the place of one result. Only their number matters, so any will do for any result. */
  const places = new Queue<() => void>();
  const early = new Map<number, unknown>();
  const change = new WakeUp();
  let nextIndex = 0;
  let hasBeenRead = false;

  function onResult(result: unknown, index: number): CPromise<void> {
    const { promise, resolve } = Core.withResolvers();
    places.push(resolve);
    if (ordered && index !== nextIndex) early.set(index, result);
    else {
      mailbox.put(result);
      for (; early.has(++nextIndex); early.delete(nextIndex)) mailbox.put(early.get(nextIndex));
    }
    change.wake();
    return promise;
  }

  /** Holds a failure of the source back, since that stops the items, until no result is left behind one of them. */
  function* deliverFinished(error: unknown): Steps<void> {
    try {
      // An item that has finished may have yet to say so.
      yield NativePromise.resolve();
      while (early.size) yield change.next();
    } catch (cancel) {
      if (!isEcho(error, cancel as CanceledError)) reportError(error);
      throw cancel;
    }
  }

  function* feed(items: unknown, scope: TaskScope, consumer: Consumer): Steps<void> {
    const lackOfRoom: Consumer['lackOfRoom'] = index => (hasBeenRead ? consumer.lackOfRoom(index) : change.next());
    try {
      yield* readSource(items, scope, { ...consumer, lackOfRoom });
    } catch (error) {
      if (!scope.isCanceled) yield* deliverFinished(error);
      throw error;
    }
  }

  const producer = producerOf(mailbox, {
    label,
    isEager: true,
    fill: () => forEachResult(source, { ...limits, concurrency, mapper: fn }, { onResult, feed }),
  });
  return streamOf(mailbox, {
    ...producer,
    afterRead(opener) {
      const scope = producer.afterRead(opener);
      hasBeenRead = true;
      change.wake();
      return scope;
    },
    afterTake: () => places.shift()(),
  });
}
