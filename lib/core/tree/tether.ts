// Ties something open, such as a connection, to the value that stands for it. A fulfilled node is out of a cancel's
// reach, so the tie travels on with the value: whoever takes it holds it, and when the last holder is canceled, or
// drops the value as a failed `all` does, the thing is closed.
//
// The core only calls the methods of a tether that it finds, so a program that ties nothing carries none of this.
import { isObject } from '../../base/kinds.js';
import { Flag } from '../state/flags.js';
import { type Combinator, ensureRareState, type Handlers, type Node, type Tether } from '../state/node.js';
import { nodeOf } from '../state/relations.js';
import type { Scope } from '../state/scope.js';
import { isNeeded } from './dependents.js';

/** Waiters that leave do not stop such work, and so close nothing that it has taken. */
const KEEPS = Flag.Shielded | Flag.Detached | Flag.Spawned;

/** Whether a node is a `catch` or a `finally` on a side branch, from which nobody takes the value. */
function isDeadEnd(start: Node): boolean {
  const found = new Set([start]);
  for (const node of found) {
    if (!(node.flags & Flag.Link) || node.flags & KEEPS || (node.work as Handlers).onFulfilled) return false;
    for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) found.add(nodeOf(waiter));
  }
  return true;
}

/** One node's hold on what it has taken. Holds know only each other, so they keep no value alive. */
class Hold implements Tether {
  /** The holds that it was taken from, and those that have taken it. */
  readonly givers = new Set<Hold>();
  readonly takers = new Set<Hold>();
  onDropped: (() => void) | undefined;

  passOn(source: Node, taker: Node): void {
    const { flags, value } = source;
    // A task that gives a plain value has kept the thing for itself, and leaves it to its owner.
    const isKept = flags & KEEPS || (flags & Flag.Task && !isObject(value));
    if (!isKept && !(flags & Flag.Canceled)) this.giveTo(taker);
  }

  giveTo(node: Node): void {
    if (!this.givers.size && !this.onDropped) return;
    const hold =
      (node.rareState?.tether as Hold | undefined) ?? startHolding(node, isDeadEnd(node) ? this : new Hold());
    if (hold === this) return;
    hold.givers.add(this);
    this.takers.add(hold);
  }

  /** Lets go of these givers, and of all that then have no taker left. */
  drop(givers: Iterable<Hold>): void {
    const cuts = Array.from(givers, giver => [giver, this as Hold] as const);
    for (const [giver, taker] of cuts) {
      if (!taker.givers.delete(giver) || (giver.takers.delete(taker) && giver.takers.size)) continue;
      for (const above of giver.givers) cuts.push([above, giver]);
      giver.onDropped?.();
    }
  }

  /** Forgets a thing that has closed, wherever it has come to. */
  untie(): void {
    this.onDropped = undefined;
    const emptied: Hold[] = [this];
    for (const giver of emptied) {
      for (const taker of giver.takers) if (taker.givers.delete(giver) && !taker.givers.size) emptied.push(taker);
      giver.takers.clear();
    }
  }
}

function startHolding(node: Node, hold: Hold): Hold {
  const rareState = ensureRareState(node);
  const isKeeper = node.flags & KEEPS;
  const combinator = node.flags & Flag.Combinator ? (node.work as Combinator) : undefined;
  rareState.tether = hold;
  (rareState.onSettled ??= []).push(() => {
    const isCanceled = node.flags & Flag.Canceled;
    const winner = combinator?.decidedBy;
    if (isCanceled || isKeeper) rareState.tether = undefined;
    if (isCanceled && !hold.takers.size) hold.drop(hold.givers);
    else if (winner !== undefined) hold.drop([...hold.givers].filter(giver => giver !== winner?.rareState?.tether));
  });
  return hold;
}

/**
 * Ties an open thing to the result of the task of `scope`. `close` is called if that result is dropped, unless
 * live work waits for one of `users`. The function that it gives must be called when the thing has closed.
 */
export function tieToResult(scope: object, users: Iterable<object>, close: () => void): () => void {
  const root = new Hold();
  root.onDropped = () => [...users].some(user => isNeeded(user as Node, new Set())) || close();
  root.giveTo((scope as Scope).node);
  return () => root.untie();
}
