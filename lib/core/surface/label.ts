import { check } from '../../base/check.js';
import { ensureRareState, type Node } from '../state/node.js';

/** `promise.label(name)` and `scope.label(name)` */
export function setLabel(node: Node, name: unknown): void {
  check(typeof name === 'string', 'name', 'a string', name);
  ensureRareState(node).label = name;
}
