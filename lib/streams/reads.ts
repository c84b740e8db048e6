// The line of reads that wait for the items of a mailbox.
import type { Limits } from '../base/checks/options.js';
import type { CanceledError } from '../base/errors/canceled.js';
import { type Entry, Queue } from '../base/queue.js';
import type { CPromise } from '../base/types.js';
import { limit, look, Read, type Supply } from '../core/lowlevel.js';

/** What makes reads. */
export interface Taker<T> extends Supply<T> {
  /** The name of its reads in a tree. */
  name: string;
  /** The scope of the task that makes its items, which stacks and dumps show below its reads. */
  producer?: object | undefined;
  /** How many of its reads are in line. */
  waiting: number;
  /** Whether its read is about to be canceled, and must take nothing. */
  isDoomed?: (() => boolean) | undefined;
}

/** A read with its place in the line. */
class Ticket extends Read implements Entry<Ticket> {
  override value = this;
  previous: Entry<Ticket> | undefined = undefined;
  next: Entry<Ticket> | undefined = undefined;
  isInLine = true;
  line: Reads;
  taker: Taker<unknown>;

  constructor(line: Reads, taker: Taker<unknown>, isOwned: boolean) {
    super(taker, isOwned);
    this.line = line;
    this.taker = taker;
  }

  canTake(): boolean {
    return this.isInLine && this.isAwake() && !this.taker.isDoomed?.();
  }

  override onCall(): void {
    this.line.serve(this);
  }

  override onCancel(): void {
    this.line.remove(this);
  }

  override onResume(): void {
    this.line.callFromStart();
  }
}

/** The reads that wait for one supply of items, first come first served. */
export class Reads {
  #line = new Queue<Ticket>();
  /** The first read that may be given a turn. Those before it have one already, or cannot take an item now. */
  #next: Entry<Ticket> | undefined;
  #countSupply: () => number;
  /** How many reads have been given a turn, in which each expects an item. */
  called = 0;

  /** `countSupply` tells how many reads could be served now. */
  constructor(countSupply: () => number) {
    this.#countSupply = countSupply;
  }

  get size(): number {
    return this.#line.size;
  }

  /** Makes a read, which belongs to the running task if it `isOwned`. */
  add<T>(taker: Taker<T>, isOwned: boolean, limits?: Limits): CPromise<T> {
    const ticket = new Ticket(this, taker, isOwned);
    taker.waiting++;
    this.#line.pushEntry(ticket);
    if (this.#next === undefined && this.called < this.#countSupply()) {
      // Nobody is before it, and an item is there.
      this.called++;
      ticket.call();
    } else {
      this.#next ??= ticket;
      this.call();
    }
    const read = ticket.toPromise() as CPromise<T>;
    // It takes nothing before its turn, so even a signal that has aborted is in time.
    if (limits) limit(read, limits);
    return read;
  }

  /** Whether a read could take an item, and has none coming. */
  hasIdle(): boolean {
    while (this.#next !== undefined && (this.#next.value.isCalled || !this.#next.value.canTake()))
      this.#next = this.#next.next;
    return !!this.#next;
  }

  /** Gives a turn to as many reads as there are items for. */
  call(): void {
    while (this.#next !== undefined && this.called < this.#countSupply() && this.hasIdle()) {
      this.called++;
      this.#next.value.call();
      this.#next = this.#next.next;
    }
  }

  #ticketsOf(taker: Taker<unknown>): Ticket[] {
    const tickets: Ticket[] = [];
    for (let entry = this.#line.first; entry && tickets.length < taker.waiting; entry = entry.next)
      if (entry.value.taker === taker) tickets.push(entry.value);
    return tickets;
  }

  /** Whether a shield, or a task that goes on, waits for a read of `taker`. */
  areNeeded(taker: Taker<unknown>): boolean {
    return this.#ticketsOf(taker)
      .map(ticket => look(ticket.toPromise()))
      .some(read => read.isShielded || read.isNeeded());
  }

  /** Fulfills the reads of `taker` with `value` in place of an item. */
  dismiss<T>(taker: Taker<T>, value: T): void {
    for (const ticket of this.#ticketsOf(taker)) {
      this.remove(ticket);
      ticket.dismiss(value);
    }
  }

  /** Cancels the reads of `taker`. */
  cancel(taker: Taker<unknown>, reason: CanceledError): void {
    for (const ticket of this.#ticketsOf(taker)) ticket.cancel(reason);
  }

  callFromStart(): void {
    this.#next = this.#line.first;
    this.call();
  }

  remove(ticket: Ticket): void {
    if (this.#next === ticket) this.#next = ticket.next;
    this.#line.remove(ticket);
    ticket.isInLine = false;
    ticket.taker.waiting--;
  }

  serve(ticket: Ticket): void {
    this.called--;
    if (!ticket.canTake()) return this.call();
    // The send that it was called for has been canceled since.
    if (!this.#countSupply()) return this.callFromStart();
    this.remove(ticket);
    ticket.deliver(ticket.taker);
  }
}
