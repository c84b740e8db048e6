// Which yields are steps of a tree, and where each stands in the code.
import { withInspector } from '../base/host/inspector.js';
import { frameNamed, quoteName } from '../base/stacks/frames.js';
import { describe, type Handle, look } from '../core/lowlevel.js';

/** Tells of a task whether `root` owns it, waits for it or is its client, directly or not. Detached work is no part of it. */
export function membersOf(root: Handle): (task: Handle) => boolean {
  const known = new WeakSet([root]);
  return task => {
    const found = new Set([task]);
    for (const work of found) {
      if (known.has(work)) return !!known.add(task);
      const view = look(work);
      for (const above of [view.owner, ...view.clients(), ...(view.isDetached ? [] : view.waiters())])
        if (above) found.add(above);
    }
    return false;
  };
}

/** Whether a shield keeps cancels from `task`. */
export function isProtected(task: Handle | null): boolean {
  while (task && !look(task).isShielded) task = look(task).owner;
  return !!task;
}

/** Notes where `task` is suspended. Gives what makes frames of that, which takes longer and is seldom needed. */
export function noteWhere(task: Handle): () => string[] {
  const { places, nearestName, generator } = describe(task);
  const [frames, name] = [places(), nearestName()];
  if (frames.length) return () => frames.map(frame => frame.replace('at async ', 'at '));
  const suspension = withInspector(inspector => inspector.suspensionOf(generator!));
  return () => {
    const place = suspension && withInspector(inspector => inspector.placeOf(suspension.location));
    return [place ? `    at ${quoteName(suspension.name || name)} (${place})` : frameNamed(quoteName(name))];
  };
}
