// A timeout or a race leaves a promise at once, even below work with a grace. Such a straggler moves up the tree as
// work finishes, until it settles or comes to work that stops under a grace, whose defers then wait for it.
import { attempt } from '../../base/host.js';
import { Flag } from '../state/flags.js';
import { ensureRareState, Node, type RareState, type Straggler, type Weakly } from '../state/node.js';
import { nodeOf, parentOf } from '../state/relations.js';
import { adopt, leaveParent } from '../tree/owning.js';
import { postpone } from './grace.js';

type Leftovers = NonNullable<RareState['leftovers']>;

/** A promise that nobody can settle any more is collected, and its straggler with it. */
function weakly(straggler: Straggler): Weakly<Straggler> {
  return (straggler.weakly ??= attempt(() => new WeakRef(straggler)) ?? { deref: () => straggler });
}

/** Adds the smaller set to the larger. Each time that has doubled, it forgets those that are no longer pending. */
function giveLeftovers(node: Node, given: Leftovers): void {
  const rareState = ensureRareState(node);
  const own = rareState.leftovers ?? { stragglers: new Set(), counted: 0 };
  const [larger, smaller] = own.stragglers.size < given.stragglers.size ? [given, own] : [own, given];
  const { stragglers } = (rareState.leftovers = larger);
  for (const each of smaller.stragglers) stragglers.add(each);
  if (stragglers.size <= 2 * larger.counted) return;
  for (const each of stragglers) if (!each.deref()?.waiters) stragglers.delete(each);
  larger.counted = stragglers.size;
}

/** Notes that `node` has left a promise without waiting for it. */
export function noteLeftover(node: Node, straggler: Straggler): void {
  giveLeftovers(node, { stragglers: new Set([weakly(straggler)]), counted: 1 });
}

/** If `node` is stopping under a grace, makes it wait for its leftovers before its defers: each becomes a child. */
export function waitForLeftovers(node: Node): void {
  const rareState = node.rareState!;
  const { grace, leftovers } = rareState;
  if (!grace || !leftovers || !(node.flags & Flag.Stopping) || rareState.hasStartedDefers) return;
  rareState.leftovers = undefined;
  for (const each of grace.isSpent ? [] : leftovers.stragglers) {
    const straggler = each.deref();
    if (!straggler?.waiters) continue;
    const child = new Node(Flag.Canceled, leaveParent);
    child.reason = straggler.reason;
    Object.assign(ensureRareState(child), { label: straggler.name, grace });
    adopt(node, child);
    postpone(grace, child, straggler);
  }
}

/** Hands on the leftovers of a node that is about to settle. */
export function passLeftoversUp(node: Node): void {
  const { leftovers } = node.rareState!;
  const parent = parentOf(node);
  const waiter = node.firstWaiter && nodeOf(node.firstWaiter);
  // The grace may be that of a wrapper beside it, as in `from(child(), { grace })`, which hands them on in its turn.
  const heir = waiter && (!parent || parent === parentOf(waiter)) ? waiter : parent;
  node.rareState!.leftovers = undefined;
  if (!heir || !(heir.flags & Flag.BelowGrace) || node.flags & Flag.Detached) return;
  giveLeftovers(heir, leftovers!);
  waitForLeftovers(heir);
}
