// A read takes no item when it is made, nor when one comes, but in a turn of its own, in which it also hands that item
// on. Until then a cancel finds it with nothing to drop.
import type { CanceledError } from '../../base/errors/canceled.js';
import type { CPromise } from '../../base/types.js';
import * as explain from '../explain/index.js';
import { isPaused } from '../pause/index.js';
import { endWork, failWork } from '../settle/end-of-work.js';
import { Flag } from '../state/flags.js';
import { type Edge, Node, type Resume, type Waiter } from '../state/node.js';
import { promiseFor } from '../state/promise.js';
import { enqueue, repeatTurnAfterMicrotasks, runOutOfTurn } from '../state/scheduler/run-queue.js';
import { cancelOne, stopBelow } from '../stop/cancel.js';
import * as tether from '../tether/index.js';
import { addToOwner } from '../tree/create-node.js';
import { handOff } from './hand-off.js';
import { hasForeignRival, racesOf, waitsBefore } from './rivals.js';

/** Where a read takes its result from. */
export interface Supply<T = unknown> {
  /** Takes the result of a read out of the supply, or throws its error. It must call no user code. */
  take(): T;
  /** Whether that result is the step of an iterator, and not the item itself. */
  givesSteps?: boolean;
}

const readOf = (node: Node): Read => node.work as Read;
const fulfill = (node: Node): void => endWork(node, node.value);
const serve = (read: Edge): void => (read as Read).onCall();

function fail(node: Node): void {
  explain.afterError(node, node.value, null);
  failWork(node, node.value);
}

/** Lets the inputs of a race that are listed earlier, and have only been waiting for their turn, go first. */
function giveWay(edge: Edge): void {
  for (const waiter of waitsBefore(edge)) {
    const read = waiter.onTurn === onInterrupted && readOf(waiter as Node);
    if (!((read || waiter).flags & Flag.Queued)) continue;
    if (!read) handOff(waiter);
    else {
      read.onTurn = serve;
      runOutOfTurn(read);
    }
  }
}

function serveInOrder(read: Edge, races = racesOf(read.node)): void {
  races?.reverse().forEach(giveWay);
  serve(read);
}

function onCalled(read: Edge): void {
  const races = racesOf(read.node);
  if (!races) return serve(read);
  if (!races.some(hasForeignRival)) return serveInOrder(read, races);
  read.onTurn = serveInOrder;
  repeatTurnAfterMicrotasks(read);
}

/** The turn of the promise of a read that still waits: it has been canceled, or its pause has ended. */
function onInterrupted(node: Node): void {
  const read = readOf(node);
  if (node.flags & Flag.Canceled) {
    read.onCancel();
    endWork(node);
  } else if (!read.isCalled) read.onResume();
}

/** A promise for an item, which loses none. It has its own place in the run queue, since a pause would park the promise. */
export abstract class Read implements Edge {
  readonly flags = Flag.Edge;
  onTurn: Resume<Edge> = onCalled;
  abstract value: unknown;
  source = null;
  prevWaiter: Waiter | null = null;
  nextWaiter: Waiter | null = null;
  index = 0;
  node = new Node(0, onInterrupted);

  /** The tree shows it by the `name` of `origin`, with the task of `producer` below it. */
  constructor(origin: Node['origin'], isOwned: boolean) {
    this.node.work = this;
    this.node.origin = origin;
    if (isOwned) addToOwner(this.node);
  }

  /** The turn that `call` asked for has come. */
  abstract onCall(): void;
  /** It has been canceled, and must not be called again. */
  abstract onCancel(): void;
  /** The pause that `isAwake` found has ended. */
  abstract onResume(): void;

  /** Makes a promise for it. */
  toPromise(): CPromise<unknown> {
    return promiseFor(this.node);
  }

  get isCalled(): boolean {
    return !!(this.flags & Flag.Queued);
  }

  /** Whether it is neither canceled nor paused. */
  isAwake(): boolean {
    const { node } = this;
    if (node.flags & Flag.Canceled) return false;
    // The run queue parks a paused node until the pause ends, which is how `onResume` comes to be called.
    if (isPaused(node)) enqueue(node);
    return !isPaused(node);
  }

  /** Asks for a turn. In a race, that comes after those of the inputs that are listed before it. */
  call(): void {
    this.onTurn = onCalled;
    enqueue(this);
  }

  /** In its turn: settles as `take` does, and takes that straight to the task that waits. */
  deliver(supply: Supply): void {
    const { node } = this;
    try {
      node.value = supply.take();
      node.onTurn = fulfill;
      tether.afterRead(node, supply.givesSteps ? (node.value as IteratorResult<unknown>).value : node.value);
    } catch (error) {
      node.value = error;
      node.onTurn = fail;
    }
    const waiter = node.firstWaiter;
    if (waiter === null || waiter.nextWaiter !== null || node.flags & Flag.Queued) return handOff(node);
    // Most reads have one waiter, which need not be looked for in the run queue.
    node.onTurn(node);
    handOff(waiter);
  }

  /** Fulfills it soon with `value`, which is no item. */
  dismiss(value: unknown): void {
    this.node.value = value;
    this.node.onTurn = fulfill;
    enqueue(this.node);
  }

  /** Cancels it. Even with a timeout as the reason, that is no failure of its own. */
  cancel(reason: CanceledError): void {
    if (this.node.flags & Flag.Canceled) return;
    cancelOne(this.node, reason);
    stopBelow(this.node, reason);
  }
}
