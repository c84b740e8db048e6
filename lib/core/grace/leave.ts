// What a cancel does with a promise that is not ours: whether it is a straggler, and with which time.
import { nextMicrotask, noop } from '../../base/host/globals.js';
import { Flag } from '../state/flags.js';
import { reportLateRejection } from '../state/late-errors.js';
import { afterSettled, ensureRareState, type Node, type Waiter } from '../state/node.js';
import { combinatorOf, foreignPromiseOf } from '../state/work.js';
import { Grace } from './grace.js';
import { timeBelow } from './option.js';
import { remember } from './remember.js';
import type { Stop } from './state.js';
import { canBeCanceled, createFate, createStraggler, followPromise, settleFate } from './stragglers.js';
import { postpone } from './wait.js';

/** How many links may stand between a delay and the race that it wins. */
const LONGEST_CHAIN = 8;

const NO_TIME = new Grace(0);

/** The time that starts with a cancel. */
function graceOfStop(stop: Stop): Grace {
  if (stop.grace !== null) return stop.grace;
  const root = stop.reached[0]!;
  const grace = (stop.grace = new Grace(timeBelow(root)));
  if (grace.isSpent) return grace;
  grace.isUnwinding = true;
  afterSettled(root, () => (grace.isUnwinding = false));
  return grace.start();
}

/**
 * Notes whether an input of a race is a chain that begins with a delay. Once the input has won, its chain cannot be
 * seen.
 */
export function afterRaceWaits(input: Node): void {
  let head = input;
  for (let depth = 0; head.flags & Flag.Link && head.source && depth < LONGEST_CHAIN; depth++) head = head.source;
  if (head.rare?.delay) ensureRareState(input).followsDelay = true;
}

/** Whether `node` is a race that has been won fairly. Its loser may be a timer, or an event that never comes. */
function isWonRace(node: Node): boolean {
  const combinator = combinatorOf(node);
  if (combinator?.policy.name !== 'race' || combinator.winner === undefined) return false;
  const { winner } = combinator;
  // To lose to a delay or to an error is to time out.
  return !(winner && (winner.flags & Flag.Rejected || winner.rare?.delay || winner.rare?.followsDelay));
}

function leavePending(node: Node, waiter: Waiter, stop: Stop): boolean {
  const promise = foreignPromiseOf(waiter.source ?? node)!;
  const option = node.rare?.grace;
  const isOutrun = !option && isWonRace(node);
  if ((isOutrun && !(node.flags & Flag.BelowGrace)) || canBeCanceled(promise)) return false;
  const overtime = stop.reached[0]!.rare?.overtime;
  const isOverdue = overtime?.promises.has(promise);
  const grace = isOverdue ? overtime!.grace : (option ?? graceOfStop(stop));
  if (grace.isSpent) return false;

  const fate = followPromise(node, waiter.source, grace, stop.reason);
  // The loser of a race gets no time now. It is noted so that work with the option `grace` can wait for it if that
  // stops.
  const straggler = (ensureRareState(node).unplaced = createStraggler(node, fate, isOutrun ? NO_TIME : grace));
  if (isOverdue) grace.watch(straggler, node, noop);
  else if (option) postpone(node, waiter, straggler);
  else remember(node, straggler);
  return !isOverdue && !!option;
}

/** `waiter` is about to leave what it waits for on behalf of `node`. Tells whether this folder will wake it, later. */
export function beforeLeave(node: Node, waiter: Waiter, stop: Stop): boolean {
  const { flags, source, value } = waiter;
  // A suspended node with no source waits for a native promise, or has just been given the outcome of one.
  const isForeignWait = source !== null ? source.flags & Flag.Foreign : !(flags & (Flag.Edge | Flag.NotSuspended));
  if (!isForeignWait || node.rare?.mayStall) return false;
  if (source !== null ? !(source.flags & Flag.Settled) : flags & Flag.Bridged) return leavePending(node, waiter, stop);
  // The promise has rejected just before the cancel, and the waiter will get the cancel in place of that error.
  if (flags & Flag.InputFailed && node.rare?.grace?.isSpent === false)
    nextMicrotask(() => reportLateRejection(node, value));
  return false;
}

/**
 * The `promise` of a `use` has left its acquire, which `arrival` ends along with its release. Gives the time of that.
 */
export function afterLeavingAcquire(promise: Node, acquiring: Node, arrival: Node): Grace {
  const grace = promise.rare!.grace ?? new Grace(timeBelow(promise)).start();
  if (grace.isSpent) return grace;
  const fate = createFate();
  const straggler = createStraggler(promise, fate, grace, acquiring);
  afterSettled(arrival, () => settleFate(fate));
  remember(promise, straggler);
  return grace;
}

/**
 * Starts the time of these pending promises, which `node` waits for, before its cancel. Gives what must follow that
 * cancel: the ones that it has left are then given up.
 */
export function beginOvertime(node: Node, promises: Set<object>, ms: number): () => void {
  const grace = new Grace(ms).start();
  const rare = ensureRareState(node);
  rare.overtime = { grace, promises };
  afterSettled(node, () => (rare.overtime = undefined));
  return () => grace.runOut();
}
