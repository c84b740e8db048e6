import { checkCount } from '../base/checks/arguments.js';
import { limitsOf, optionsIn, optionsOf, refusingAll } from '../base/checks/options.js';
import { ChannelClosedError } from '../base/errors/channel-closed.js';
import type { CPromise, Options } from '../base/types.js';
import { Core } from '../core/surface/index.js';
import { Mailbox } from './mailbox.js';
import { iterableOf } from './reader.js';
import type { CapacityOptions } from './types.js';

/**
 * A queue between tasks, first in first out. Iteration ends at the close, and leaving it early leaves the channel open.
 * The methods can be destructured.
 *
 * @example
 * function* fill(jobs: Channel<number>) {
 *   currentScope().defer(jobs.close);
 *   for (const job of [1, 2]) yield* jobs.send(job);
 * }
 * const jobs = channel<number>();
 * await CPromise.all([fill(jobs), forEach(jobs, job => console.log(job))]);
 * // prints: 1
 * // prints: 2
 */
export interface Channel<T> extends AsyncIterable<T> {
  /** How many items are inside. Those of the sends that wait are not. */
  readonly size: number;
  /** Waits for room. A cancel before that withdraws the item; after that it stands. A thenable is a `TypeError`. */
  readonly send: { (item: T, options: Options | undefined): CPromise<void>; (item: T): CPromise<void> };
  /** Sends only if there is room now, inside or with a receiver that waits, and tells whether there was. */
  readonly trySend: (item: T) => boolean;
  /** Waits for an item. A read that is canceled, times out or loses a race has taken nothing. */
  readonly receive: { (options: Options | undefined): CPromise<T>; (): CPromise<T> };
  /**
   * Rejects all sends, waiting or new, with a `ChannelClosedError`. What is inside can still be read; then `receive`
   * rejects with `error`, or else with the same. Only the first call counts. `defer(close)` closes it with no error.
   */
  readonly close: (error?: unknown) => void;
}

const FOR_CHANNEL = refusingAll('a channel starts no work; give it to a send, a receive or the loop that reads');

/**
 * Makes a channel for any number of senders and receivers. With the default `capacity` of 0, a send waits for a receiver.
 *
 * @example
 * const jobs = channel<string>({ capacity: 16 });
 * await jobs.send('report');
 * console.log(await jobs.receive());
 * // prints: report
 */
export function channel<T = unknown>(options?: CapacityOptions): Channel<T> {
  const { capacity = 0 } = optionsOf(options);
  checkCount(capacity, 'capacity', 0);
  limitsOf(optionsIn(options), FOR_CHANNEL);
  const mailbox = new Mailbox<T>(capacity);
  const receiver = {
    name: 'receive',
    waiting: 0,
    take(): T {
      if (mailbox.hasItem) return mailbox.take();
      const { failure, refusal } = mailbox.ending!;
      throw failure ? failure.error : refusal();
    },
  };

  const members: Omit<Channel<T>, 'size'> = {
    send: (item: T, options?: unknown) => mailbox.send(item, options),
    trySend: item => mailbox.trySend(item),
    receive: (options?: unknown) => mailbox.reads.add(receiver, true, limitsOf(optionsIn(options))),
    close(error) {
      // As a defer it is given a scope, and as the release of a `use` the channel.
      const isPlain = error === undefined || error === members || error === Core.current();
      mailbox.close({
        failure: isPlain ? undefined : { error },
        refusal: () => new ChannelClosedError(undefined, isPlain ? undefined : { cause: error }),
      });
    },
    ...iterableOf(mailbox, {}),
  };
  return Object.defineProperty(members, 'size', { get: () => mailbox.size, enumerable: true }) as Channel<T>;
}
