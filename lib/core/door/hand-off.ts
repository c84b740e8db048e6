// Takes a result to the task that wants it in one go, so that no cancel can come between and drop it.
import { Flag } from '../state/flags.js';
import type { Node, Waiter } from '../state/node.js';
import { nodeOf, parentOf, waitsOf } from '../state/relations.js';
import { runOutOfTurn } from '../state/scheduler/run-queue.js';
import { stepsOf } from '../state/work.js';

/** Whether `waiter`, which the turn of `node` has queued, carries on where that left off. */
function isOnTheWay(waiter: Waiter, node: Node, parent: Node | null): boolean {
  if (waiter !== node) return waiter.source === node || (waiter === parent && !!(parent.flags & Flag.Ended));
  // A settled node is queued only to find a keeper for its failure, which only a parent that is stopping waits for.
  if (node.flags & Flag.Settled) return !!parent && !!(parent.flags & Flag.Stopping);
  // A task that has taken the result and yielded again has the item in hand, so its next turn can wait.
  return !!(node.flags & Flag.Ended) || stepsOf(node) === null;
}

/** Adds all that may have a turn due in the work that must end before `start` settles, such as the losers of a race. */
function addLosers(start: Node, waiters: Waiter[]): void {
  const found = new Set([start]);
  for (const node of found) {
    if (node.flags & Flag.Combinator) waiters.push(node);
    for (const waiter of waitsOf(node)) {
      const { source } = waiter;
      waiters.push(waiter);
      if (source && source.flags & Flag.Uncancelable && !(source.flags & Flag.Settled)) found.add(source);
    }
    for (let child = node.firstChild; child; child = child.nextSibling) {
      if (child.flags & Flag.Canceled || (child.flags & Flag.Decided && node.flags & Flag.Stopping)) found.add(child);
    }
  }
}

/**
 * Gives a waiter its turn now, and then all that its outcome passes through, up to the tasks that yield again.
 * Whatever else that wakes keeps its place in the queue, so this ends, and needs no break.
 */
export function handOff(start: Waiter): void {
  // Most ways have no fork, and need no list.
  let forks: Waiter[] | undefined;
  for (let next: Waiter | undefined = start, index = 0; next !== undefined;) {
    const waiter: Waiter = next;
    const node = nodeOf(waiter);
    const parent = parentOf(node);
    const wasOpen = !(node.flags & Flag.Uncancelable);
    next = undefined;
    for (let woken = runOutOfTurn(waiter); woken !== null; woken = woken.nextWaiter) {
      if (!isOnTheWay(woken, node, parent)) continue;
      if (next !== undefined || forks !== undefined) (forks ??= []).push(woken);
      else next = woken;
    }
    const isJustDecided = wasOpen && (node.flags & Flag.Uncancelable) === Flag.Decided;
    if (isJustDecided) addLosers(node, (forks ??= []));
    for (; forks !== undefined && next === undefined && index < forks.length; index++)
      if (forks[index]!.flags & Flag.Queued) next = forks[index];
  }
}
