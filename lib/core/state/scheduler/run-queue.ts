// The run queue. Every wake-up passes through it, which is why depth costs no call stack.
import { isWorkerd, nextMicrotask, noop } from '../../../base/host/globals.js';
import { remindOfTurn } from '../../../base/host/loop-turn.js';
import { swapOwner } from '../current-owner.js';
import { Flag, markDequeued, markQueued } from '../flags.js';
import { ensureRareState, Node, type Waiter } from '../node.js';
import { reportError } from '../user-code.js';
import { forgetStarts } from './stack-headroom.js';
import { isSliceOver, onNextSlice } from './time-slice.js';

// Native microtasks get a turn after this many of ours, since a task may be looping until one runs.
const BATCH = 256;

let first: Waiter | null = null;
let last: Waiter | null = null;
let turnsLeft = 0;

/** Whether the queue is being drained, or will be. */
export let isBusy = false;
let awaitsSlice = false;

function putFirst(head: Waiter, tail: Waiter): void {
  tail.nextWaiter = first;
  if (first) first.prevWaiter = tail;
  else last = tail;
  first = head;
}

/** Takes a waiter out of the queue, wherever it stands. */
function remove(waiter: Waiter): void {
  const { prevWaiter, nextWaiter } = waiter;
  if (prevWaiter !== null) prevWaiter.nextWaiter = nextWaiter;
  else first = nextWaiter;
  if (nextWaiter !== null) nextWaiter.prevWaiter = prevWaiter;
  else last = prevWaiter;
  waiter.prevWaiter = waiter.nextWaiter = null;
  markDequeued(waiter);
}

/** No turn is meant to throw. One that does may leave its own task stuck, but must not stop the others. */
function survive(error: unknown): void {
  swapOwner(null);
  forgetStarts();
  reportError(error);
}

function giveTurn(waiter: Node): void {
  const { flags } = waiter;
  try {
    const needsNoContext = flags & (Flag.Edge | Flag.Ended);
    if (flags & Flag.Paused) ensureRareState(waiter).isParked = true;
    else if (needsNoContext || waiter.context === null) waiter.onTurn(waiter);
    else waiter.context.runInAsyncScope(waiter.onTurn, undefined, waiter);
  } catch (error) {
    survive(error);
  }
}

function drainInNextSlice(): void {
  if (!isWorkerd) {
    awaitsSlice = true;
    return onNextSlice(drain);
  }
  // These waiters belong to the running request. They leave the queue, so that no other runs them or waits behind them.
  // They go between two markers, since any of them may be run out of turn meanwhile.
  const head = new Node(Flag.Queued, noop);
  const tail = new Node(0, noop);
  putFirst(head, head);
  enqueue(tail);
  first = last = null;
  isBusy = false;
  onNextSlice(() => {
    putFirst(head, tail);
    drainSoon();
  });
}

function drainSoon(): void {
  if (!isBusy) {
    isBusy = true;
    nextMicrotask(drain);
  } else if (awaitsSlice) remindOfTurn();
}

function drain(): void {
  awaitsSlice = false;
  for (turnsLeft = BATCH; first !== null;) {
    if (!turnsLeft--) return nextMicrotask(drain);
    if (isSliceOver()) return drainInNextSlice();
    const waiter = first as Node;
    remove(waiter);
    giveTurn(waiter);
  }
  isBusy = false;
}

/** Queues a call of the waiter's `onTurn`, unless one is queued already. */
export function enqueue(waiter: Waiter): void {
  if (waiter.flags & Flag.Queued) return;
  markQueued(waiter);
  waiter.prevWaiter = last;
  if (last !== null) last.nextWaiter = waiter;
  else first = waiter;
  last = waiter;
  drainSoon();
}

/** Gives the waiter whose turn it is another one. The native microtasks that are due come first, and no other waiter. */
export function repeatTurnAfterMicrotasks(waiter: Waiter): void {
  markQueued(waiter);
  putFirst(waiter, waiter);
  turnsLeft = 0;
}

/** Gives a waiter its turn at once, queued or not. Gives the first of the waiters that this has queued. */
export function runOutOfTurn(waiter: Waiter): Waiter | null {
  if (waiter.flags & Flag.Queued) remove(waiter);
  const before = last;
  giveTurn(waiter as Node);
  // The turn may itself have run that one out of turn.
  return before !== null && before.flags & Flag.Queued ? before.nextWaiter : first;
}

/** Counts a step that `node` would take at once, and tells whether it must go through the queue instead. */
export const mustQueue = (node: Node): boolean => !!(node.flags & Flag.Paused) || isSliceOver();

/** Like `enqueue`, but saves a microtask. The caller is one, in the node's own async context. */
export function resumeFromMicrotask(node: Node): void {
  if (isBusy || mustQueue(node)) return enqueue(node);
  isBusy = true;
  try {
    node.onTurn(node);
  } catch (error) {
    survive(error);
  }
  if (first !== null) drain();
  else isBusy = false;
}
