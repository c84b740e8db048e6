import { cancel } from './cancel.js';
import { checkDuration, checkOptional, optionsOf } from './check.js';
import { E_REASON_TIMEOUT } from './errors.js';
import { listen, toSignal } from './listen.js';
import { extrasOf, Flag, type Node } from './node.js';
import { clearTimer, startTimer } from './timer.js';
import type { Options } from './types.js';

function expire(node: Node): void {
  cancel(node, E_REASON_TIMEOUT);
}

/** Cancels `node` with a `TimeoutError` after `ms`, in place of any earlier limit. */
export function setTimeLimit(node: Node, ms: number): void {
  if (node.flags & Flag.Uncancelable) return;
  const extras = extrasOf(node);
  clearTimer(extras.timeout);
  extras.timeout = startTimer(node, ms, expire);
}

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
