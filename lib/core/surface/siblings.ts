// What a helper that holds work back needs to know of the combinators that this work is an input of.
import { Flag } from '../state/flags.js';
import { type Combinator, ensureRareState, type Node } from '../state/node.js';
import { nodeOf } from '../state/relations.js';
import type { Scope } from '../state/scope.js';

/** How many links and tasks may stand between the work and its combinator. Each job pays for this search. */
const FARTHEST = 16;

/** What would take `node` with it if it stopped: its only waiter, or else its owner. */
function stopperOf({ flags, firstWaiter, parent }: Node): Node | null {
  if (flags & (Flag.Shielded | Flag.Detached) || firstWaiter?.nextWaiter) return null;
  const waiter = firstWaiter && nodeOf(firstWaiter);
  // Such a link is that of an `await`.
  const isOutside = !waiter || (waiter.flags & Flag.Link && !waiter.firstWaiter);
  return isOutside || flags & Flag.Spawned ? parent : waiter;
}

function combinatorAbove(scope: object, test: (combinator: Node) => unknown): Node | undefined {
  let node = stopperOf((scope as Scope).node);
  for (let depth = 0; node && depth < FARTHEST; depth++, node = stopperOf(node)) {
    if (node.flags & Flag.Combinator && test(node)) return node;
  }
}

const isRace = ({ work }: Node): boolean => (work as Combinator).policy.stopsOnValue;
const isFailing = ({ rareState }: Node): unknown => rareState?.willFail;

/** Whether a success of the task of `scope` may stop other work, as it does in a `race` or an `any`. */
export function isInRace(scope: object): boolean {
  return !!combinatorAbove(scope, isRace);
}

/** Tells whether an `all` that is bound to fail is about to cancel the task of `scope`. If so, calls back at its end. */
export function afterFailingAll(scope: object, callback: () => void): boolean {
  const all = combinatorAbove(scope, isFailing);
  if (all) (ensureRareState(all).onSettled ??= []).push(callback);
  return !!all;
}
