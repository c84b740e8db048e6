import { check } from '../../base/checks/arguments.js';
import type { Limits } from '../../base/checks/options.js';
import { setGrace } from '../grace/index.js';
import { ensureRareState, type Node } from '../state/node.js';
import { listen } from '../stop/listen.js';
import { setTimeLimit } from '../stop/time-limit.js';

/** Gives its options to a node that has yet to start. If the signal has aborted, that cancels it. */
export function applyLimits(node: Node, limits: Limits | undefined): Node {
  if (limits === undefined) return node;
  const { timeout, signal, grace, label } = limits;
  if (label !== undefined) setLabel(node, label);
  if (grace !== undefined) setGrace(node, grace);
  if (signal !== undefined) listen(node, signal);
  if (timeout !== undefined) setTimeLimit(node, timeout);
  return node;
}

/** `promise.label(name)` and `scope.label(name)` */
export function setLabel(node: Node, name: unknown): void {
  check(typeof name === 'string', 'name', 'a string', name);
  ensureRareState(node).label = name;
}
