// Follows an error up the tree. Each node knows the way by which it came.
import { isObject } from '../../base/kinds.js';
import { isQuiet } from '../../base/reasons.js';
import { Flag } from '../state/flags.js';
import { ensureRareState, nameOf, type Node, type Trace } from '../state/node.js';
import { addToStack } from './failure-stack.js';

const LONGEST_TRACE = 100;

/** For each error, the trace of the node that last rejected with it. */
export const traces = new WeakMap<object, Trace>();

const isTraced = (error: unknown): error is object => isObject(error) && !isQuiet(error);

const traceAt = (node: Node | null, error: unknown): Trace | undefined => node?.rareState?.traces?.get(error as object);

function setTrace(node: Node, error: object, trace: Trace): Trace {
  (ensureRareState(node).traces ??= new WeakMap()).set(error, trace);
  return trace;
}

/** Notes that `error` came up to `node`: from `source`, or else from outside, as from the native `promise`. */
export function inheritTrace(node: Node, error: unknown, source: Node | null, promise?: unknown): void {
  if (error === node.reason || !isTraced(error)) return;
  const [own, below] = [traceAt(node, error), traceAt(source, error)];
  // Of a combinator's inputs that fail alike, the first counts.
  if (own && below && (own.inherited === below.frames || node.flags & Flag.Group)) return;
  const { names = [], frames } = below ?? traces.get(error) ?? {};
  setTrace(node, error, { names, inherited: frames, isFromOutside: !below, promise });
}

/** Adds a task to the stack of the error that is about to be thrown into it, while it still waits where it did. */
export function beforeThrow(task: Node, error: unknown): void {
  const trace = traceAt(task, error);
  if (trace) trace.frames ??= addToStack(task, error as object, trace, false);
}

/** The trace of an error that `node` has not got from a source. A `throw` starts a way; a `reject` may pass one on. */
function startTrace(node: Node, error: object): Trace {
  const isFromOutside = !(node.flags & (Flag.Task | Flag.Link));
  return setTrace(node, error, {
    names: [],
    inherited: isFromOutside ? traces.get(error)?.frames : undefined,
    isFromOutside,
  });
}

/** Notes that `node` rejects with `error`. */
export function extendTrace(node: Node, error: unknown): void {
  if (!isTraced(error) || node.flags & Flag.Foreign) return;
  const trace = traceAt(node, error) ?? startTrace(node, error);
  const name = nameOf(node);
  if (name && trace.names.length < LONGEST_TRACE) trace.names = [...trace.names, name];
  // A timeout lists the work that it has stopped.
  trace.frames ??= addToStack(node, error, trace, error === node.reason);
  traces.set(error, trace);
}
