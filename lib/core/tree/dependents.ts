// Two searches through what depends on a node: its parents and its waiters.
// A cancel needs them only for work that is shared.
import { Flag } from '../state/flags.js';
import type { Node } from '../state/node.js';
import { nodeOf } from '../state/relations.js';

/**
 * Whether a shield, or a live task outside the stopping tree, waits for `node`, directly or not.
 * `spared` holds nodes already found to be needed.
 */
export function isNeeded(node: Node, spared: Set<Node>): boolean {
  const seen = new Set([node]);
  for (const each of seen) {
    for (let waiter = each.firstWaiter; waiter; waiter = waiter.nextWaiter) {
      let dependent: Node | null = waiter.flags & Flag.Left ? null : nodeOf(waiter);
      for (; dependent && !(dependent.flags & Flag.Stopping) && !seen.has(dependent); dependent = dependent.parent) {
        const { flags, parent, firstChild, rare } = dependent;
        const isLiveRoot = !parent && !rare?.isSpared && (flags & Flag.Task || firstChild);
        if (isLiveRoot || flags & Flag.Protected || spared.has(dependent)) return true;
        seen.add(dependent);
      }
    }
  }
  return false;
}

/** Whether `source` cannot stop before `node` has, so that waiting for it would never end. */
export function wouldDeadlock(node: Node, source: Node): boolean {
  const seen = new Set([node]);
  for (const each of seen) {
    if (each === source) return true;
    if (each.parent) seen.add(each.parent);
    for (let waiter = each.firstWaiter; waiter; waiter = waiter.nextWaiter) {
      if (waiter.flags & (Flag.Left | Flag.Canceled)) seen.add(nodeOf(waiter));
    }
  }
  return false;
}
