// The option `grace`, and which work it holds for. Only work that is `BelowGrace` has to look for it.
import { Flag, markBelowGrace } from '../state/flags.js';
import { ensureRareState, type Node, type Waiter } from '../state/node.js';
import { childrenOf, nodeOf, ownerPastSuccesses, parentOf, waitsOf } from '../state/relations.js';
import { settings } from '../state/settings.js';
import { Grace } from './grace.js';

/** Gives a new node a grace of its own, in place of that of the work above it. */
export function setGrace(node: Node, ms: number): void {
  Object.assign(ensureRareState(node), { grace: new Grace(ms), hasOwnGrace: true });
  markBelowGrace(node);
}

/** Marks work, and all below it. Each node is marked at most once. */
export function spreadBelowGrace(start: Node): void {
  const due = [start];
  for (const node of due) {
    if (node.flags & (Flag.BelowGrace | Flag.Settled)) continue;
    markBelowGrace(node);
    childrenOf(node, due);
    for (const { source } of waitsOf(node)) if (source) due.push(source);
  }
}

/** Gives a grace to live work that is running already, unless it has one or is below one. */
export function lendGrace(node: Node, ms: number): void {
  if (node.flags & (Flag.BelowGrace | Flag.NotLive)) return;
  spreadBelowGrace(node);
  setGrace(node, ms);
}

/** `child` is new, and takes after an owner with these flags. */
export function afterAdopt(child: Node, ownerFlags: number): void {
  if (ownerFlags & Flag.BelowGrace) markBelowGrace(child);
}

/** A cancel has reached `node`. It takes the grace of the `waiter` that let go of it, or of the owner that it stops with. */
export function afterReach(node: Node, waiter: Waiter | undefined): void {
  if (!(node.flags & Flag.BelowGrace)) return;
  const above = ownerPastSuccesses(node);
  const ofOwner = above?.reason === node.reason ? above.rare?.grace : undefined;
  const grace = (waiter && nodeOf(waiter).rare?.grace) ?? ofOwner;
  if (grace) ensureRareState(node).grace ??= grace;
}

/** The work from which `node` has its flag. That may be a wrapper beside it, as in `from(child(), { grace })`. */
function gracedAbove(node: Node): Node | null {
  const parent = parentOf(node);
  const isOwnerGraced = parent !== null && !!(parent.flags & Flag.BelowGrace);
  for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) {
    const other = nodeOf(waiter);
    if (other.flags & Flag.BelowGrace && (!isOwnerGraced || parentOf(other) === parent)) return other;
    if (isOwnerGraced) break;
  }
  return isOwnerGraced ? parent : null;
}

/** The milliseconds that a promise gets if a cancel of `start` leaves it. */
export function timeBelow(start: Node): number {
  if (!(start.flags & Flag.BelowGrace)) return settings.grace;
  // Waiters may stand in a circle.
  const passed = new Set<Node>();
  for (let node: Node | null = start; node && !passed.has(node); node = gracedAbove(node)) {
    const grace = node.rare?.grace ?? node.rare?.graceAbove;
    if (grace) {
      // The next search from further down ends here, so that depth is paid for once.
      for (const each of passed) ensureRareState(each).graceAbove = grace;
      return grace.isSpent ? 0 : grace.ms;
    }
    passed.add(node);
  }
  return settings.grace;
}
