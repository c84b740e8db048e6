// A timeout or a race leaves a promise at once, even below work with a grace. Such a straggler moves up the tree as
// work finishes, until it settles or comes to work that stops under a grace, whose defers then wait for it.
import { attempt } from '../../base/host.js';
import { Flag } from '../state/flags.js';
import { ensureRareState, Node } from '../state/node.js';
import { adopt, leaveParent } from '../state/owning.js';
import { nodeOf, parentOf } from '../state/relations.js';
import { postpone } from './postpone.js';
import type { Remembered, Straggler } from './state.js';

/** Adds the smaller set to the larger. Each time that has doubled, it forgets those that are no longer pending. */
function giveStragglers(node: Node, given: Remembered): void {
  const rare = ensureRareState(node);
  const own = rare.stragglers ?? { all: new Set(), counted: 0 };
  const [larger, smaller] = own.all.size < given.all.size ? [given, own] : [own, given];
  const { all } = (rare.stragglers = larger);
  for (const each of smaller.all) all.add(each);
  if (all.size <= 2 * larger.counted) return;
  for (const each of all) if (!each.deref()?.waiters) all.delete(each);
  larger.counted = all.size;
}

/** Notes that `node` has left a promise without waiting for it. */
export function remember(node: Node, straggler: Straggler): void {
  // A promise that nobody can settle any more is collected, and its straggler with it.
  straggler.weakly ??= attempt(() => new WeakRef(straggler)) ?? { deref: () => straggler };
  giveStragglers(node, { all: new Set([straggler.weakly]), counted: 1 });
}

/** If `node` is stopping under a grace, makes it wait for its stragglers before its defers: each becomes a child. */
export function waitForRemembered(node: Node): void {
  const rare = node.rare!;
  const { grace, stragglers } = rare;
  if (!grace || !stragglers || !(node.flags & Flag.Stopping) || rare.isInDefers) return;
  rare.stragglers = undefined;
  for (const each of grace.isSpent ? [] : stragglers.all) {
    const straggler = each.deref();
    if (!straggler?.waiters) continue;
    const child = new Node(Flag.Canceled, leaveParent);
    child.reason = straggler.reason;
    Object.assign(ensureRareState(child), { label: straggler.name, grace });
    adopt(node, child);
    postpone(grace, child, straggler);
  }
}

/** `node` is about to settle. It hands its stragglers on. */
export function beforeSettle(node: Node): void {
  const stragglers = node.rare?.stragglers;
  if (!stragglers) return;
  const parent = parentOf(node);
  const waiter = node.firstWaiter && nodeOf(node.firstWaiter);
  // The grace may be that of a wrapper beside it, as in `from(child(), { grace })`, which hands them on in its turn.
  const heir = waiter && (!parent || parent === parentOf(waiter)) ? waiter : parent;
  node.rare!.stragglers = undefined;
  if (!heir || !(heir.flags & Flag.BelowGrace) || node.flags & Flag.Detached) return;
  giveStragglers(heir, stragglers);
  waitForRemembered(heir);
}
