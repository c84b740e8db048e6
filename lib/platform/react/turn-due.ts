import { type Handle, look } from '../../core/lowlevel.js';

/** Whether any of a canceled task's tree can go on without waiting, and only needs its turn. */
export function hasTurnDue(task: Handle): boolean {
  const found = new Set([task]);
  for (const work of found) {
    const view = look(work);
    if (view.isDue()) return true;
    for (const source of view.sources()) if (source.isCanceled || look(source).isShielded) found.add(source);
    for (const child of view.children()) found.add(child);
  }
  return false;
}
