// To remember a promise that is left costs as much as the cancel itself. So only work below a grace does that.
import { Flag, markBelowGrace } from '../state/flags.js';
import type { Node } from '../state/node.js';
import { childrenOf, waitsOf } from '../state/relations.js';

/** Marks work that a node below a grace has begun to wait for, and all below that. Each node is marked at most once. */
export function spreadBelowGrace(start: Node): void {
  const due = [start];
  for (const node of due) {
    if (node.flags & (Flag.BelowGrace | Flag.Settled)) continue;
    markBelowGrace(node);
    childrenOf(node, due);
    for (const { source } of waitsOf(node)) if (source) due.push(source);
  }
}
