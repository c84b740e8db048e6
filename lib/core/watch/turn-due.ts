import { Flag } from '../state/flags.js';
import type { Node } from '../state/node.js';
import { waitsOf } from '../state/relations.js';

/** Whether any of a canceled task's tree can go on without waiting, and only needs its turn. */
export function hasTurnDue(task: object): boolean {
  const found = new Set([task as Node]);
  for (const node of found) {
    if (node.flags & Flag.Queued) return true;
    for (const { flags, source } of waitsOf(node)) {
      if (flags & Flag.Queued) return true;
      if (source && source.flags & (Flag.Canceled | Flag.Shielded)) found.add(source);
    }
    for (let child = node.firstChild; child; child = child.nextSibling) found.add(child);
  }
  return false;
}
