import { checkBody, checkCount, optionsOf } from '../base/checks/arguments.js';
import type { CPromise, Steps, TaskScope } from '../base/types.js';
import { warnOfIgnored } from '../core/lowlevel.js';
import { Mailbox } from './mailbox.js';
import { producerOf } from './producer.js';
import { LIMITED_READER, streamOf } from './stream.js';
import type { CapacityOptions, Stream } from './types.js';

/**
 * Gives an item to the reader of a stream, and waits for room. A thenable is a `TypeError`.
 *
 * @example
 * function* countDown(emit: Emit<number>) {
 *   for (const n of [2, 1]) yield* emit(n);
 * }
 * await forEach(produce(countDown), n => console.log(n));
 * // prints: 2
 * // prints: 1
 */
export type Emit<T> = (item: T) => CPromise<void>;

/**
 * Makes a stream of what a task emits. The task starts at the first read, and belongs to no other. When the reader
 * leaves, even in a stalled read, it is canceled and waited for. Its failure comes out of the read.
 *
 * @example
 * const rows = produce<number>(function* (emit) {
 *   currentScope().defer(() => console.log('cursor closed'));
 *   for (let row = 1; ; row++) yield* emit(row);
 * });
 * for await (const row of rows) if (row === 3) break;
 * // prints: cursor closed
 */
export function produce<T>(fn: (this: TaskScope, emit: Emit<T>) => Steps, options?: CapacityOptions): Stream<T>;
export function produce<T>(fn: (this: TaskScope, emit: Emit<T>) => unknown, options?: CapacityOptions): Stream<T>;
export function produce<T>(fn: (this: TaskScope, emit: Emit<T>) => unknown, options?: CapacityOptions): Stream<T> {
  const { capacity = 0 } = optionsOf(options);
  checkBody(fn, 'fn');
  checkCount(capacity, 'capacity', 0);
  warnOfIgnored('produce', options, ['grace'], 'produce(task(fn, {}))');
  warnOfIgnored('produce', options, ['timeout', 'signal', 'concurrency'], LIMITED_READER);
  const mailbox = new Mailbox<T>(capacity);
  const emit: Emit<T> = item => mailbox.send(item);
  return streamOf(mailbox, producerOf(mailbox, { label: fn.name || 'produce', fill: scope => fn.call(scope, emit) }));
}
