// One reader of a mailbox, and the async iterator that users see of it.
import { type Limits, limitsOf, optionsIn } from '../base/checks/options.js';
import type { CanceledError } from '../base/errors/canceled.js';
import { ASYNC_DISPOSE, noop } from '../base/host/globals.js';
import type { CPromise, TaskScope } from '../base/types.js';
import { look, promiseOf, stopOf } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import { OPEN_READER, type OwnSource } from '../sources/open.js';
import type { Reader } from '../sources/reader.js';
import type { Mailbox } from './mailbox.js';
import type { Taker } from './reads.js';
import type { SourceReader } from './types.js';

type Step<T> = IteratorResult<T, undefined>;

/** What fills a mailbox, and has to hear of its readers. A channel has none. */
export interface Supplier {
  /** `opener` is the task that began to read, if any. Gives the task that fills the mailbox, if that has begun. */
  afterRead?(opener: TaskScope | undefined): TaskScope | undefined;
  afterTake?(): void;
  /** The task of a reader has been canceled or has failed. The reader will leave in that task's cleanup. */
  onStop?(reason: CanceledError): void;
  /** A reader has left before the end, with a reason unless it simply has had enough. It may be called again. */
  onLeave?(reason: CanceledError | undefined): void;
  /** Waits for the cleanup that a leave has begun, and rejects with an error of that. */
  cleanup?(): unknown;
}

const end = (): IteratorReturnResult<undefined> => ({ done: true, value: undefined });

const isGoingOn = (task: TaskScope | undefined): boolean => !!task && promiseOf(task).isPending && !stopOf(task);

/** The cancel with which the running task is stopping, or else the task that it cleans up after. */
function stopOfCaller(): CanceledError | undefined {
  const caller = Core.current();
  return caller && (stopOf(caller) ?? stopOf(look(caller).cleansUpAfter ?? caller));
}

export class MailboxReader<T> implements Reader, Taker<Step<T>> {
  name = 'next';
  waiting = 0;
  isAsync = true;
  isStream = false;
  isLossless = true;
  givesSteps = true;
  isDoomed: (() => boolean) | undefined = undefined;
  producer: TaskScope | undefined = undefined;
  #onOver: (() => void)[] = [];
  #mailbox: Mailbox<T>;
  #supplier: Supplier;
  #state: 'open' | 'left' | 'ended' = 'open';
  /** What it was stopped with. A read gets that in place of the end, which would say that the data is complete. */
  #cancel: CanceledError | undefined;
  #opener = Core.current();
  /** The task that has last asked for an item. */
  #asker: TaskScope | undefined;
  #isLate: boolean;

  constructor(mailbox: Mailbox<T>, supplier: Supplier) {
    this.#mailbox = mailbox;
    this.#supplier = supplier;
    this.#isLate = !!mailbox.ending;
  }

  /** Gives it to the running task to read. */
  open(isDoomed: (() => boolean) | undefined): this {
    this.isDoomed = isDoomed;
    this.#opener = Core.current();
    return this;
  }

  next(isOwned = true, limits?: Limits): CPromise<Step<T>> {
    if (limits?.signal?.aborted) return new Core(noop, limits);
    if (this.#state === 'ended' || (this.#state === 'left' && !this.#cancel)) return Core.resolve(end());
    const { reads } = this.#mailbox;
    const read = reads.add(this, isOwned, limits);
    const asker = Core.current();
    this.#asker = asker ?? this.#asker;
    // After the cancel, a `finally` or a defer may still read until the close. An async function that runs on may not.
    if (this.#cancel && (this.#state === 'left' || !(asker || this.#opener?.outcome))) reads.cancel(this, this.#cancel);
    else this.producer = this.#supplier.afterRead?.(this.#opener);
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
    if (!failure || (failure.sparesLateReaders && this.#isLate)) return end();
    failure.isSeen = true;
    throw failure.error;
  }

  stop(reason: CanceledError): void {
    // A shield or a commit that is reading must be able to finish.
    if (this.#state !== 'open' || isGoingOn(this.#asker) || this.#mailbox.reads.areNeeded(this)) return;
    this.#mailbox.reads.cancel(this, (this.#cancel ??= reason));
    this.#supplier.onStop?.(reason);
  }

  /** Leaves the mailbox. Gives what to wait for, if there is anything, so that a task which has read can end at once. */
  close(reason = stopOfCaller()): CPromise<IteratorReturnResult<undefined>> | undefined {
    if (this.#state === 'ended') return;
    if (this.#state === 'open') {
      this.#state = 'left';
      this.#cancel ??= reason;
      if (this.#cancel) this.#mailbox.reads.cancel(this, this.#cancel);
      else this.#mailbox.reads.dismiss<Step<T>>(this, end());
      this.#supplier.onLeave?.(this.#cancel);
    }
    const { cleanup } = this.#supplier;
    if (!cleanup) return void this.#beOver();
    const onOver = (): void => this.#beOver();
    return Core.shield(function* ({ defer }) {
      defer(onOver);
      yield cleanup();
      return end();
    });
  }

  /** `close`, as `await using` calls it. */
  dispose(): CPromise<void> {
    return this.close()?.then(noop) ?? Core.resolve();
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
    next: (options?: unknown) => reader.next(isOwned, limitsOf(optionsIn(options))),
    return: () => reader.close() ?? Core.resolve(end()),
    [Symbol.asyncIterator]: () => iterator,
    [ASYNC_DISPOSE]: () => reader.dispose(),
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
