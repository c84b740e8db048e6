// What is inside a channel, and inside each stream: its items, and the sends and reads that wait.
import { check } from '../base/checks/arguments.js';
import { limitsOf, optionsIn, withDefaults } from '../base/checks/options.js';
import { noop } from '../base/host/globals.js';
import { isThenable } from '../base/kinds.js';
import { type Entry, Queue } from '../base/queue.js';
import type { CPromise, Scope } from '../base/types.js';
import { Core } from '../core/surface/index.js';
import { Reads } from './reads.js';

interface Send<T> {
  item: T;
  scope: Scope;
  resolve(): void;
  reject(error: unknown): void;
  /** Whether a read was waiting for it when it came. */
  hadRoom: boolean;
  entry: Entry<Send<T>> | undefined;
}

/** An error, and whether somebody has been told of it. */
export interface Failure {
  error: unknown;
  isSeen?: boolean;
  /** A reader that begins after the close gets the plain end in its place. */
  sparesLateReaders?: boolean;
}

/** How a mailbox was closed. */
export interface Ending {
  /** What comes out of a read after the last item, if that is not simply the end. */
  failure?: Failure | undefined;
  /** Gives what a send rejects with. */
  refusal(): unknown;
}

/** Refuses an item that a promise would follow, and not give. */
function checkItem(item: unknown): void {
  check(!isThenable(item), 'item', 'no thenable; wrap it, as in { promise }', item);
}

export class Mailbox<T> {
  #capacity: number;
  #items = new Queue<T>();
  /** None waits while there are fewer items than the capacity. */
  #sends = new Queue<Send<T>>();
  ending: Ending | undefined = undefined;
  reads = new Reads(() => (this.ending ? Infinity : this.#countOffered()));

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get size(): number {
    return this.#items.size;
  }

  /** How many items there are to read, those of the sends that wait included. */
  #countOffered(): number {
    return this.#items.size + this.#sends.size;
  }

  /** Whether a read that is served now gets an item. */
  get hasItem(): boolean {
    return this.#countOffered() > 0;
  }

  /** Whether there is room for an item, inside or with a read that waits. */
  get hasRoom(): boolean {
    return this.#countOffered() < this.#capacity + this.reads.called || this.reads.hasIdle();
  }

  /** Adds an item, whatever the capacity. No send may be waiting. */
  put(item: T): void {
    this.#items.push(item);
    this.reads.call();
  }

  trySend(item: T): boolean {
    checkItem(item);
    if (this.ending || !this.hasRoom) return false;
    this.admitSends(Infinity);
    this.put(item);
    return true;
  }

  send(item: T, options: unknown): CPromise<void> {
    checkItem(item);
    const limits = limitsOf(optionsIn(options, item));
    if (limits?.signal?.aborted) return new Core(noop, limits);
    if (this.ending) return Core.reject(this.ending.refusal());
    if (this.#items.size < this.#capacity) {
      this.put(item);
      return Core.resolve();
    }
    // It waits even if a read does, which may yet be canceled.
    return new Core<void>(
      (resolve, reject, scope) => {
        const send: Send<T> = { item, scope, resolve, reject, hadRoom: this.hasRoom, entry: undefined };
        send.entry = this.#sends.push(send);
        scope.onCancel(() => send.entry && this.#sends.remove(send.entry));
        this.reads.call();
      },
      withDefaults(limits, { label: 'send' }),
    );
  }

  /** Takes the first item. There must be one. */
  take(): T {
    this.admitSends(this.#capacity + 1);
    return this.#items.shift();
  }

  /** Lets the sends that wait through, until `size` items are inside. */
  admitSends(size: number): void {
    while (this.#sends.size && this.#items.size < size) {
      const { item, scope, resolve } = this.#nextSend();
      // The caller may be a handler of the very cancel that is about to withdraw it.
      if (scope.isCanceled) continue;
      this.#items.push(item);
      resolve();
    }
  }

  /** Refuses further items. What is inside can still be read. Only the first call counts. */
  close(ending: Ending): void {
    if (this.ending) return;
    while (this.#sends.first?.value.hadRoom && this.#items.size < this.#capacity + this.reads.called)
      this.admitSends(this.#items.size + 1);
    this.ending = ending;
    while (this.#sends.size) this.#nextSend().reject(ending.refusal());
    this.reads.call();
  }

  /** Closes it, and drops what is inside, after which an earlier close is no longer the true end. */
  abandon(ending: Ending): void {
    this.close(ending);
    if (this.#items.size) this.ending!.failure ??= ending.failure;
    this.#items = new Queue();
  }

  #nextSend(): Send<T> {
    const send = this.#sends.shift();
    send.entry = undefined;
    return send;
  }
}
