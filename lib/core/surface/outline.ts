// A tree as users see it: what stands under what, and the words for each node.
import { isWaitingUnderGrace } from '../grace/index.js';
import { isPaused } from '../pause/index.js';
import { Flag } from '../state/flags.js';
import { nameOf, type Node } from '../state/node.js';
import { childrenOf, pendingSources, servicesOf } from '../state/relations.js';
import { combinatorOf } from '../state/work.js';
import type { TreeNode } from './inspect.js';

/** What a node is. */
export function kindOf(node: Node): TreeNode['kind'] {
  const { flags, rare } = node;
  const combinator = combinatorOf(node);
  if (combinator) return combinator.policy.name;
  return flags & Flag.Task ? 'task' : flags & Flag.Link ? 'link' : rare?.delay ? 'delay' : 'promise';
}

/** The name of a node, or else its kind. */
export function displayName(node: Node): string {
  return node.flags & Flag.Foreign ? 'a foreign promise' : (nameOf(node) ?? kindOf(node));
}

/** How far a node has come. */
export function stateOf(node: Node): TreeNode['state'] {
  const { flags } = node;
  if (flags & Flag.Fulfilled) return 'fulfilled';
  if (flags & Flag.Rejected) return flags & Flag.Canceled ? 'canceled' : 'rejected';
  if (flags & Flag.Stopping) return flags & Flag.Canceled ? 'canceling' : 'failing';
  return isPaused(node) ? 'paused' : 'running';
}

/** What a node waits for, in words. */
export function describeWait(node: Node): string | null {
  const { flags } = node;
  if (flags & Flag.Settled || (flags & Flag.Running && !(flags & Flag.Ended))) return null;
  if (flags & Flag.Ended) return flags & Flag.Decided ? 'cleanup' : 'its children';
  if (flags & Flag.Bridged) return 'a foreign promise';
  if (isWaitingUnderGrace(node)) return 'a foreign promise, under grace';
  const sources = pendingSources(node);
  if (sources.length) return sources.length === 1 ? displayName(sources[0]!) : `${sources.length} inputs`;
  if (flags & (Flag.Queued | Flag.Task) || node.rare?.isParked) return 'its turn';
  if (node.rare?.waitsFor) return node.rare.waitsFor;
  return node.rare?.delay ? 'a timer' : node.origin ? 'an item' : 'a call of resolve or reject';
}

/**
 * Gives the entry that `describe` makes of `root`, with those of its pending work as `children`. Work stands under what
 * waits for it, or else under its owner or its client. What is in `found` already is left out.
 */
export function outline<E extends { children: E[] }>(
  root: Node,
  describe: (node: Node) => E,
  found = new Map<Node, E>(),
): E {
  const owners: Node[] = [];
  found.set(root, describe(root));

  function addBelow(above: Node, node: Node): boolean {
    if (found.has(node) || node.flags & (Flag.Foreign | Flag.Settled)) return false;
    const entry = describe(node);
    found.get(above)!.children.push(entry);
    found.set(node, entry);
    return true;
  }

  function followWaits(start: Node): void {
    const reached = [start];
    for (const node of reached) {
      owners.push(node);
      const waitedFor = node.flags & Flag.Task ? pendingSources(node) : [...pendingSources(node), ...servicesOf(node)];
      for (const source of waitedFor) if (addBelow(node, source)) reached.push(source);
    }
  }

  followWaits(root);
  for (const node of owners) {
    for (const isWaitedFor of [false, true]) {
      for (const child of childrenOf(node)) {
        if (!!child.firstWaiter === isWaitedFor && addBelow(node, child)) followWaits(child);
      }
    }
    for (const service of servicesOf(node)) if (addBelow(node, service)) followWaits(service);
  }
  return found.get(root)!;
}
