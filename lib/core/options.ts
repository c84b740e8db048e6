import { checkDuration, checkOptional, optionsOf } from './check.js';
import { listen, toSignal } from './listen.js';
import { extrasOf, type Node } from './node.js';
import { setTimeLimit } from './time-limit.js';
import type { Options } from './types.js';

/** Checks the options, and only then makes the node that they apply to. */
export function createWithOptions(create: () => Node, options: Options | undefined): Node {
  if (options === undefined) return create();
  const { timeout, signal, label } = optionsOf(options);
  if (timeout !== undefined) checkDuration(timeout, 'timeout');
  checkOptional(label, 'label', 'string');
  const abortSignal = signal !== undefined && toSignal(signal);
  const node = create();
  if (label !== undefined) extrasOf(node).label = label;
  if (abortSignal) listen(node, abortSignal);
  if (timeout !== undefined) setTimeLimit(node, timeout);
  return node;
}
