// Reads that lose nothing. A read takes no item when it is called, nor when one comes, but in a turn of its own, in
// which it also hands that item on. Until then a cancel finds it with nothing to drop.
import type { CanceledError } from '../../base/errors.js';
import { type Entry, Queue } from '../../base/queue.js';
import type { CPromise } from '../../base/types.js';
import * as explain from '../explain/index.js';
import { isPaused } from '../pause/index.js';
import { handOff } from '../run/hand-off.js';
import { hasForeignRival, racesOf, waitsBefore } from '../run/rivals.js';
import { endWork, failWork } from '../settle/end-of-work.js';
import { Flag } from '../state/flags.js';
import { type Edge, Node, type Resume, type Waiter } from '../state/node.js';
import { enqueue, repeatTurnAfterMicrotasks, runOutOfTurn } from '../state/run-queue.js';
import { cancelOne, stopBelow } from '../stop/cancel.js';
import { addToOwner } from '../tree/create-node.js';
import { isNeeded } from '../tree/dependents.js';

/** What makes reads. */
export interface Taker<T> {
  /** The name of its reads in a tree. */
  name: string;
  /** The scope of the task that makes its items, which stacks and dumps show below its reads. */
  producer?: object | undefined;
  /** How many of its reads are in line. */
  waiting: number;
  /** Takes the result of a read out of the supply, or throws its error. It must call no user code. */
  take(): T;
  /** Whether its read is about to be canceled, and must take nothing. */
  isDoomed?: (() => boolean) | undefined;
}

/** A read's place in its line, and in the run queue. A pause would park the read itself, and hold up the line. */
class Ticket implements Edge, Entry<Ticket> {
  readonly flags = Flag.Edge;
  onTurn: Resume<Edge> = onCalled;
  value = this;
  previous: Entry<Ticket> | undefined = undefined;
  next: Entry<Ticket> | undefined = undefined;
  isInLine = true;
  source = null;
  prevWaiter: Waiter | null = null;
  nextWaiter: Waiter | null = null;
  index = 0;
  node: Node;
  line: Reads;
  taker: Taker<unknown>;

  constructor(read: Node, line: Reads, taker: Taker<unknown>) {
    this.node = read;
    this.line = line;
    this.taker = taker;
  }
}

const fulfill = (read: Node): void => endWork(read, read.value);
const serve = (ticket: Edge): void => (ticket as Ticket).line.serve(ticket as Ticket);

function fail(read: Node): void {
  explain.afterError(read, read.value, null);
  failWork(read, read.value);
}

/** Lets the inputs of a race that are listed earlier, and have only been waiting for their turn, go first. */
function giveWay(edge: Edge): void {
  for (const waiter of waitsBefore(edge)) {
    const ticket = waiter.onTurn === onInterrupted && ((waiter as Node).work as Ticket);
    if (!((ticket || waiter).flags & Flag.Queued)) continue;
    if (!ticket) handOff(waiter);
    else {
      ticket.onTurn = serve;
      runOutOfTurn(ticket);
    }
  }
}

function serveInOrder(ticket: Edge, races = racesOf(ticket.node)): void {
  races?.reverse().forEach(giveWay);
  serve(ticket);
}

function onCalled(ticket: Edge): void {
  const races = racesOf(ticket.node);
  if (!races) return serve(ticket);
  if (!races.some(hasForeignRival)) return serveInOrder(ticket, races);
  ticket.onTurn = serveInOrder;
  repeatTurnAfterMicrotasks(ticket);
}

/** The turn of a read that is still in its line: it has been canceled, or its pause has ended. */
function onInterrupted(read: Node): void {
  const ticket = read.work as Ticket;
  if (read.flags & Flag.Canceled) {
    ticket.line.remove(ticket);
    endWork(read);
  } else if (!(ticket.flags & Flag.Queued)) ticket.line.callFromStart();
}

/** The reads that wait for one supply of items, first come first served. */
export class Reads {
  #line = new Queue<Ticket>();
  /** Those before it have been called, or cannot take an item now. */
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
  add<T>(taker: Taker<T>, isOwned: boolean): CPromise<T> {
    const read = new Node(0, onInterrupted);
    const ticket = (read.work = new Ticket(read, this, taker));
    read.origin = taker;
    taker.waiting++;
    this.#line.pushEntry(ticket);
    if (isOwned) addToOwner(read);
    if (this.#next === undefined && this.called < this.#countSupply()) {
      // Nobody is before it, and an item is there.
      this.called++;
      enqueue(ticket);
    } else {
      this.#next ??= ticket;
      this.call();
    }
    return read as unknown as CPromise<T>;
  }

  /** Whether a read could take an item, and has none coming. */
  hasIdle(): boolean {
    while (this.#next !== undefined && (this.#next.value.flags & Flag.Queued || !this.#canTake(this.#next.value)))
      this.#next = this.#next.next;
    return !!this.#next;
  }

  /** Gives a turn to as many reads as there are items for. */
  call(): void {
    while (this.#next !== undefined && this.called < this.#countSupply() && this.hasIdle()) {
      this.called++;
      this.#next.value.onTurn = onCalled;
      enqueue(this.#next.value);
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
    return this.#ticketsOf(taker).some(({ node: read }) => read.flags & Flag.Shielded || isNeeded(read, new Set()));
  }

  /** Fulfills the reads of `taker` with `value` in place of an item. */
  dismiss<T>(taker: Taker<T>, value: T): void {
    for (const ticket of this.#ticketsOf(taker)) {
      const read = ticket.node;
      this.remove(ticket);
      read.value = value;
      read.onTurn = fulfill;
      enqueue(read);
    }
  }

  /** Cancels the reads of `taker`. Even with a timeout as the reason, that is no failure of theirs. */
  cancel(taker: Taker<unknown>, reason: CanceledError): void {
    for (const { node: read } of this.#ticketsOf(taker)) {
      if (read.flags & Flag.Canceled) continue;
      cancelOne(read, reason);
      stopBelow(read, reason);
    }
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
    if (!this.#canTake(ticket)) return this.call();
    // A sender has withdrawn.
    if (!this.#countSupply()) return this.callFromStart();
    const read = ticket.node;
    this.remove(ticket);
    try {
      read.value = ticket.taker.take();
      read.onTurn = fulfill;
    } catch (error) {
      read.value = error;
      read.onTurn = fail;
    }
    const waiter = read.firstWaiter;
    if (waiter === null || waiter.nextWaiter !== null || read.flags & Flag.Queued) return handOff(read);
    // Most reads have one waiter, which need not be looked for in the run queue.
    read.onTurn(read);
    handOff(waiter);
  }

  #canTake({ node: read, isInLine, taker }: Ticket): boolean {
    if (!isInLine || read.flags & Flag.Canceled) return false;
    // It is parked in that turn, and so hears when the pause ends.
    if (isPaused(read)) enqueue(read);
    return !(isPaused(read) || taker.isDoomed?.());
  }
}
