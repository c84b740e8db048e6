import { look, promiseOf, type Subject } from '../../core/lowlevel.js';

/** Whether any of a canceled task's tree can go on without waiting, and only needs its turn. */
export function hasTurnDue(task: Subject): boolean {
  const found = new Set([promiseOf(task)]);
  for (const work of found) {
    const view = look(work);
    if (view.isDue()) return true;
    for (const source of view.sources()) if (source.isCanceled || look(source).isShielded) found.add(source);
    for (const child of view.children()) found.add(child);
  }
  return false;
}
