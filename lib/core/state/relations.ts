// Reads how nodes are related. owning.ts and the `tree` folder change that.
import { Flag } from './flags.js';
import { type Edge, nameOf, type Node, type Waiter } from './node.js';
import { nodeOfScope } from './scope.js';
import { combinatorOf, stepsOf } from './work.js';

/** How many owners are asked for a name. */
const FARTHEST_NAME = 8;

/** How many wrappers a result is followed through. */
const LONGEST_CHAIN = 32;

/** The owner of a node. */
export function parentOf({ parent }: Node): Node | null {
  return parent !== null && parent.flags & Flag.Bundle ? parent.parent : parent;
}

/** A node if it has a name, or else the nearest owner that has one. */
export function nearestNamed(start: Node): Node | undefined {
  for (let node: Node | null = start, depth = 0; node && depth < FARTHEST_NAME; node = node.parent, depth++)
    if (nameOf(node)) return node;
}

/** The name of a node for a warning: its own, or else that of the nearest owner that has one. */
export const nearestName = (start: Node): string => nameOf(nearestNamed(start) ?? start) || 'anonymous';

/** Adds what a node owns to `children`, until those are `most`. */
export function childrenOf(node: Node, children: Node[] = [], most = Infinity): Node[] {
  for (let child = node.firstChild; child && children.length < most; child = child.nextSibling) {
    if (child.flags & Flag.Bundle) childrenOf(child, children, most);
    else children.push(child);
  }
  return children;
}

/** The node on whose behalf a waiter waits. */
export const nodeOf = (waiter: Waiter): Node => (waiter.flags & Flag.Edge ? (waiter as Edge).node : (waiter as Node));

/** Adds the nodes that wait for a node to `waiters`. */
export function waitersOf(node: Node, waiters: Node[] = []): Node[] {
  for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) waiters.push(nodeOf(waiter));
  return waiters;
}

/** The waiters through which a pending node waits. */
export const waitsOf = (node: Node): Iterable<Waiter> => combinatorOf(node)?.edges ?? [node];

/** A node and its owners, as far as their cancels would reach it: a shield is the last. */
export function* ownersUpToShield(start: Node | null): Iterable<Node> {
  for (let node = start; node; node = node.flags & Flag.Shielded ? null : node.parent) yield node;
}

/** A node, and the work whose result is its result because that has returned it, as long as nothing else waits for it. */
export function followersOf(start: Node): Node[] {
  const found = [start];
  for (let waiter = start.firstWaiter; waiter && found.length < LONGEST_CHAIN; waiter = (waiter as Node).firstWaiter) {
    if (waiter.nextWaiter || waiter.flags & (Flag.Edge | Flag.Link | Flag.Left) || stepsOf(waiter)) break;
    found.push(waiter as Node);
  }
  return found;
}

/** Whether a node is stopping. An acquire is never canceled, but is given the reason. */
export const isToldToStop = (node: Node): boolean => !!(node.reason || node.flags & Flag.Failed);

/** Whether a node waits for a promise that is not ours. */
export function waitsForForeign({ flags, source }: Node): boolean {
  return !!(flags & Flag.Bridged || (source && source.flags & Flag.Foreign));
}

/** The work that counts as below a node, though it is no child and no source. For a read, that is its stream's producer. */
export function servicesOf({ flags, origin, rare }: Node): Iterable<Node> {
  const producer = !(flags & Flag.Task) && origin?.producer;
  return producer ? [nodeOfScope(producer)] : (rare?.services ?? []);
}

/** The pending work that a node waits for, among its first `most` waits. */
export function pendingSources(node: Node, most = Infinity): Node[] {
  const sources: Node[] = [];
  // The promise of a `use` is shown beside its acquire, which does not stop with it.
  const isUse = node.work && !(node.flags & (Flag.Task | Flag.Link | Flag.Combinator));
  if (isUse) return sources;
  for (const { source } of waitsOf(node)) {
    if (!most--) break;
    if (source && !(source.flags & Flag.Settled)) sources.push(source);
  }
  return sources;
}

/** The nearest owner that is not merely finishing a success. It is the one that a stop of `node` can have come from. */
export function ownerPastSuccesses({ parent }: Node): Node | null {
  while (parent && parent.flags & Flag.Decided && !(parent.flags & Flag.Stopping)) parent = parent.parent;
  return parent;
}
