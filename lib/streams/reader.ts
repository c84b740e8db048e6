// One reader of a mailbox, and the async iterator that users see of it.
import type { CanceledError } from '../base/errors.js';
import { ASYNC_DISPOSE, noop } from '../base/host.js';
import type { CPromise, TaskScope } from '../base/types.js';
import { OPEN_READER, type OwnSource, type Reader } from '../combinators/source.js';
import { Core } from '../core/surface/index.js';
import type { Taker } from '../core/surface/reads.js';
import type { Mailbox } from './mailbox.js';
import type { SourceReader } from './types.js';

type Step<T> = IteratorResult<T, undefined>;

/** What fills a mailbox, and has to hear of its readers. A channel has none. */
export interface Supplier {
  /** `opener` is the task that began to read, if any. */
  afterRead?(read: object, opener: TaskScope | undefined): void;
  afterTake?(): void;
  /** A reader has left before the end. It may be called again, and gives work to wait for. */
  onLeave?: (reason: CanceledError | undefined) => unknown;
}

const end = (): IteratorReturnResult<undefined> => ({ done: true, value: undefined });

export class MailboxReader<T> implements Reader, Taker<Step<T>> {
  name = 'next';
  waiting = 0;
  isAsync = true;
  isStream = false;
  isLossless = true;
  isDoomed: (() => boolean) | undefined = undefined;
  #onOver: (() => void)[] = [];
  #mailbox: Mailbox<T>;
  #supplier: Supplier;
  #state: 'open' | 'left' | 'ended' = 'open';
  #opener = Core.current();

  constructor(mailbox: Mailbox<T>, supplier: Supplier) {
    this.#mailbox = mailbox;
    this.#supplier = supplier;
  }

  /** Gives it to the running task to read. */
  open(isDoomed: (() => boolean) | undefined): this {
    this.isDoomed = isDoomed;
    this.#opener = Core.current();
    return this;
  }

  next(isOwned = true): CPromise<Step<T>> {
    if (this.#state !== 'open') return Core.resolve(end());
    const read = this.#mailbox.reads.add(this, isOwned);
    this.#supplier.afterRead?.(read, this.#opener);
    return read;
  }

  take(): Step<T> {
    if (this.#state === 'ended') return end();
    if (this.#mailbox.hasItem) {
      const value = this.#mailbox.take();
      this.#supplier.afterTake?.();
      return { done: false, value };
    }
    this.#state = 'ended';
    this.#beOver();
    const { failure } = this.#mailbox.ending!;
    if (!failure) return end();
    failure.isSeen = true;
    throw failure.error;
  }

  close(reason?: CanceledError): CPromise<IteratorReturnResult<undefined>> {
    if (this.#state === 'ended') return Core.resolve(end());
    this.#state = 'left';
    this.#mailbox.reads.dismiss<Step<T>>(this, end());
    const { onLeave } = this.#supplier;
    const onOver = (): void => this.#beOver();
    return Core.shield(function* ({ defer }) {
      defer(onOver);
      if (onLeave) yield onLeave(reason);
      return end();
    });
  }

  /** Calls back once nothing is left to close. */
  whenOver(callback: () => void): void {
    this.#onOver.push(callback);
  }

  #beOver(): void {
    for (const callback of this.#onOver.splice(0)) callback();
  }
}

/**
 * The iterator of `reader`. The reads of a `for await` must not be `isOwned`: a cancel would reject only those that it
 * happens to make in a task's step, and the loop would end without leaving its source.
 */
export function iteratorOf<T>(reader: MailboxReader<T>, isOwned: boolean): SourceReader<T> {
  const iterator: SourceReader<T> & OwnSource = {
    next: () => reader.next(isOwned),
    return: () => reader.close(),
    [Symbol.asyncIterator]: () => iterator,
    [ASYNC_DISPOSE]: () => reader.close().then(noop),
    [OPEN_READER]: isDoomed => reader.open(isDoomed),
  };
  return iterator;
}

/** The members that make a mailbox a source. Each loop over it is a reader of its own. */
export function iterableOf<T>(mailbox: Mailbox<T>, supplier: Supplier): AsyncIterable<T> & OwnSource<MailboxReader<T>> {
  return {
    [Symbol.asyncIterator]: () => iteratorOf(new MailboxReader(mailbox, supplier), false),
    [OPEN_READER]: isDoomed => new MailboxReader(mailbox, supplier).open(isDoomed),
  };
}
