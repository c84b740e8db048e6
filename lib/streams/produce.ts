import { checkBody, checkCount } from '../base/checks/arguments.js';
import { limitsOf, optionsOf } from '../base/checks/options.js';
import { type BatchEmit, EMIT_ALL } from '../base/emit-all.js';
import type { CPromise, Options, Steps, TaskScope } from '../base/types.js';
import { Mailbox } from './mailbox.js';
import { producerOf } from './producer.js';
import { streamOf } from './stream.js';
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
export type Emit<T> = { (item: T, options: Options | undefined): CPromise<void>; (item: T): CPromise<void> };

/**
 * Makes a stream of what a task emits. The task starts at the first read, and belongs to no other. When the reader
 * leaves, even in a stalled read, it is canceled and waited for. Its failure comes out of the read, and so does the
 * end of its `timeout` or `signal`.
 *
 * @example
 * const rows = produce<number>(function* (emit) {
 *   currentScope().defer(() => console.log('cursor closed'));
 *   for (let row = 1; ; row++) yield* emit(row);
 * });
 * for await (const row of rows) if (row === 3) break;
 * // prints: cursor closed
 */
export function produce<T>(
  fn: (this: TaskScope, emit: Emit<T>) => Steps,
  options?: CapacityOptions & Options,
): Stream<T>;
export function produce<T>(
  fn: (this: TaskScope, emit: Emit<T>) => unknown,
  options?: CapacityOptions & Options,
): Stream<T>;
export function produce<T>(
  fn: (this: TaskScope, emit: Emit<T>) => unknown,
  options?: CapacityOptions & Options,
): Stream<T> {
  const { capacity = 0 } = optionsOf(options);
  checkBody(fn, 'fn');
  checkCount(capacity, 'capacity', 0);
  const limits = limitsOf(options);
  const mailbox = new Mailbox<T>(capacity);
  const emit = ((item: T, own?: unknown) => mailbox.send(item, own)) as Emit<T> & BatchEmit<T>;
  emit[EMIT_ALL] = items => {
    for (const item of items.slice(0, -1)) mailbox.put(item);
    return emit(items.at(-1)!);
  };
  return streamOf(
    mailbox,
    producerOf(mailbox, { label: fn.name || 'produce', limits, fill: scope => fn.call(scope, emit) }),
  );
}
