import { Flag } from '../state/flags.js';
import type { Node } from '../state/node.js';
import { cancel } from './cancel.js';

/** Cancels `node`, and the pending work that it waits for even if others wait for that too. */
export function forceCancel(node: Node, reason?: unknown): boolean {
  const sources = new Set<Node>();
  for (let each = node; each.source && !(each.source.flags & Flag.OutOfReach);) {
    if (sources.has((each = each.source))) break;
    sources.add(each);
  }
  if (!cancel(node, reason)) return false;
  for (const source of sources) cancel(source, node.reason);
  return true;
}
