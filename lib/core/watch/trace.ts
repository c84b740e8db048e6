// Remembers which tasks an error came up through, beside the error and not on it.
import { isObject } from '../../base/kinds.js';
import { isQuiet } from '../../base/reasons.js';
import { Flag } from '../state/flags.js';
import { ensureRareState, nameOf, type Node } from '../state/node.js';

const LONGEST_TRACE = 100;

/** The latest trace of each error. */
export const traces = new WeakMap<object, string[]>();

function namesAt(node: Node | null, error: unknown): string[] | undefined {
  const trace = node?.rareState?.trace;
  return trace && trace.error === error ? trace.names : undefined;
}

/** Notes that `error` came up to `node`, from `source` or from a promise that is not ours. */
export function inheritTrace(node: Node, error: unknown, source: Node | null): void {
  const names = namesAt(source, error) ?? traces.get(error as object);
  if (names) ensureRareState(node).trace = { error, names };
}

/** Notes that `node` rejects with `error`. */
export function extendTrace(node: Node, error: unknown): void {
  if (!isObject(error) || isQuiet(error) || node.flags & Flag.Foreign) return;
  let names = namesAt(node, error) ?? [];
  const name = nameOf(node);
  if (name && names.length < LONGEST_TRACE) names = [...names, name];
  ensureRareState(node).trace = { error, names };
  traces.set(error, names);
}
