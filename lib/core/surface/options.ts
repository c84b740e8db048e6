import { check, checkDuration, checkGrace, checkOptional, optionsOf } from '../../base/checks/arguments.js';
import type { Options } from '../../base/types.js';
import { setGrace } from '../grace/index.js';
import { ensureRareState, type Node } from '../state/node.js';
import { listen, toSignal } from '../stop/listen.js';
import { setTimeLimit } from '../stop/time-limit.js';

/** Checks the options, and only then makes the node that they apply to. */
export function createWithOptions(create: () => Node, options: Options | undefined): Node {
  if (options === undefined) return create();
  const { timeout, signal, label, grace } = optionsOf(options);
  if (timeout !== undefined) checkDuration(timeout, 'timeout');
  checkOptional(label, 'label', 'string');
  checkGrace(grace);
  const abortSignal = signal !== undefined && toSignal(signal);
  const node = create();
  if (label !== undefined) setLabel(node, label);
  if (grace !== undefined) setGrace(node, grace);
  if (abortSignal) listen(node, abortSignal);
  if (timeout !== undefined) setTimeLimit(node, timeout);
  return node;
}

/** `promise.label(name)` and `scope.label(name)` */
export function setLabel(node: Node, name: unknown): void {
  check(typeof name === 'string', 'name', 'a string', name);
  ensureRareState(node).label = name;
}
