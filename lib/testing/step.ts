// Which yields are steps of a tree, and where each stands in the code.
import { frameNamed, quoteName } from '../base/frames.js';
import { withInspector } from '../base/inspector.js';
import { placesOf } from '../core/explain/index.js';
import { Flag } from '../core/state/flags.js';
import type { Node } from '../core/state/node.js';
import { nearestName, nodeOf, ownersUpToShield } from '../core/state/relations.js';

/** Tells of a task whether `root` owns it, waits for it or is its client, directly or not. Detached work is no part of it. */
export function membersOf(root: Node): (task: Node) => boolean {
  const known = new WeakSet([root]);
  return task => {
    const found = new Set([task]);
    for (const node of found) {
      if (known.has(node)) return !!known.add(task);
      if (node.parent) found.add(node.parent);
      node.rareState?.clients?.forEach(client => found.add(client));
      if (node.flags & Flag.Detached) continue;
      for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) found.add(nodeOf(waiter));
    }
    return false;
  };
}

/** Whether a shield keeps cancels from `task`. */
export function isProtected(task: Node): boolean {
  return [...ownersUpToShield(task)].some(({ flags }) => flags & Flag.Shielded);
}

/** Notes where `task` is suspended. Gives what makes frames of that, which takes longer and is seldom needed. */
export function noteWhere(task: Node): () => string[] {
  const [frames, name] = [placesOf(task), nearestName(task)];
  if (frames.length) return () => frames.map(frame => frame.replace('at async ', 'at '));
  const suspension = withInspector(inspector => inspector.suspensionOf(task.work as object));
  return () => {
    const place = suspension && withInspector(inspector => inspector.placeOf(suspension.location));
    return [place ? `    at ${quoteName(suspension.name || name)} (${place})` : frameNamed(quoteName(name))];
  };
}
