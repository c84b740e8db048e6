import { Flag } from '../state/flags.js';
import type { Node } from '../state/node.js';
import { cancel } from './cancel.js';

/** Cancels `node`, and the pending work that it waits for even if others wait for that too. */
export function forceCancel(node: Node, reason?: unknown): boolean {
  const sources = new Set<Node>();
  for (let each = node.source; each && !(each.flags & Flag.OutOfReach) && !sources.has(each); each = each.source)
    sources.add(each);
  if (!cancel(node, reason)) return false;
  for (const source of sources) cancel(source, node.reason);
  return true;
}
