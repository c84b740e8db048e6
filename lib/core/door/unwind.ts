// Runs the cleanup of stopping work on the spot, for a helper whose next run must follow it within the same call.
import { withOwner } from '../state/current-owner.js';
import { Flag } from '../state/flags.js';
import type { Node, Waiter } from '../state/node.js';
import { childrenOf, nodeOf, parentOf, servicesOf, waitsOf } from '../state/relations.js';
import { runOutOfTurn } from '../state/scheduler/run-queue.js';
import { announceStop } from '../stop/cancel.js';
import { nodeBehind, type Subject } from './view.js';

// Cleanup may loop until a timer has fired, so it gets only so many turns. They are counted and not timed, so that the
// order does not depend on the machine.
const SPARE_TURNS = 100;
const TURNS_PER_PIECE = 10;

/** Whether `child` has to end before `parent` can. Those of a success move up, and go on. */
function holdsUp(child: Node, parent: Node): boolean {
  const hasSucceeded = (parent.flags & (Flag.Decided | Flag.Stopping)) === Flag.Decided;
  return !hasSucceeded || !!(child.flags & (Flag.Joined | Flag.Canceled));
}

/** `root`, and the work that has to end before it settles. */
function stoppingWith(root: Node): Set<Node> {
  const found = new Set([root]);
  for (const node of found) {
    // The caller may be a handler of this very cancel. The other handlers come before any cleanup.
    if (node.rare && node.flags & Flag.Canceled) announceStop(node, node.reason!);
    // A canceled node has left the sources that go on without it.
    for (const { source } of waitsOf(node)) if (source && !(source.flags & Flag.Settled)) found.add(source);
    // The producer of a stream that it reads, and the members of a group that it uses.
    for (const service of servicesOf(node))
      for (const each of childrenOf(service, [service])) if (each.flags & Flag.Canceled) found.add(each);
    for (let child = node.firstChild; child; child = child.nextSibling) if (holdsUp(child, node)) found.add(child);
  }
  return found;
}

function isDue(waiter: Waiter): boolean {
  if (!(waiter.flags & Flag.Queued)) return false;
  const { flags, parent } = nodeOf(waiter);
  // An edge that is no input of a combinator is a read, which must keep its place in the line of its channel.
  if (waiter.flags & Flag.Edge) return !!(flags & Flag.Combinator);
  // A settled node is queued to find a keeper for its failure. While its parent's code runs, an `await` may yet take
  // that.
  return !(flags & Flag.Settled) || !!(parent && parent.flags & Flag.Ended);
}

/** Gives their turns to `due`, and to what those wake in `work`. Gives how many of `turns` are left. */
function giveTurns(due: Waiter[], work: Set<Node>, turns: number): number {
  for (const waiter of due) {
    if (!isDue(waiter)) continue;
    if (!turns--) return 0;
    for (let woken = runOutOfTurn(waiter); woken; woken = woken.nextWaiter) {
      const node = nodeOf(woken);
      const parent = parentOf(node)!;
      if (work.has(parent) && holdsUp(node, parent)) work.add(node);
      if (work.has(node)) due.push(woken);
    }
  }
  return turns;
}

/**
 * Lets work that is canceled or has ended clean up now, as far as it can without waiting. Other work gets a turn only
 * if that waits for it. If the caller is a step of that work, nothing happens; it may be one of its handlers.
 */
export function unwind(subject: Subject): void {
  const root = nodeBehind(subject);
  withOwner(null, () => {
    let work = stoppingWith(root);
    let turns = SPARE_TURNS;
    for (const { rare } of work) turns += TURNS_PER_PIECE * (1 + (rare?.defers?.length ?? 0));
    for (; turns && !(root.flags & Flag.Settled); work = stoppingWith(root)) {
      const nodes = [...work];
      const due = nodes.flatMap(node => [...new Set([node, ...waitsOf(node)])]).filter(isDue);
      if (!due.length || nodes.some(({ flags }) => flags & Flag.Running)) return;
      turns = giveTurns(due, work, turns);
    }
  });
}
