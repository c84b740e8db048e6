// Writes the way of a failure into its stack. An error may take many ways, and its stack shows one: that of the first
// waiter of shared work, and the latest of an error that is thrown again.
import { appendFrames } from '../../base/frames.js';
import { Flag } from '../state/flags.js';
import type { Node, Trace } from '../state/node.js';
import { describeNode, MOST_FRAMES } from './where.js';

/** What has been added to the stack of an error. */
interface Shown {
  /** Only a node that has inherited this very list may add to it. */
  frames: string[];
  text: string;
  /** The native promise through which this way has last led. */
  promise: unknown;
  /** It has come from outside since its last frame: on its way through an async function, or else thrown anew. */
  isInDoubt: boolean;
}

const shown = new WeakMap<object, Shown>();

/** Whether another waiter of the same work has added to the stack first. */
function isOutrun({ inherited, isFromOutside, promise }: Trace, last: Shown): boolean {
  return isFromOutside ? !!promise && promise === last.promise : !!inherited && inherited !== last.frames;
}

/** Adds `node` to the stack of `error`, unless that has it already. Gives the frames for its waiters to inherit. */
export function addToStack(node: Node, error: object, trace: Trace, isListed: boolean): string[] {
  const last = shown.get(error);
  if (last && isOutrun(trace, last)) return [];
  // If the lengths differ, a task has caught it since it last rejected anything, and this is a new way.
  const way = last?.frames.length === trace.inherited?.length ? last : undefined;
  const isInDoubt = !!way && (way.isInDoubt || !!trace.isFromOutside);
  let frames = way?.frames ?? [];
  const own = isListed || (frames.length >= MOST_FRAMES && !isInDoubt) ? [] : describeNode(node);
  if (isInDoubt && own.length) {
    // The same code a second time means a second throw.
    const repeatsAt = frames.length < MOST_FRAMES ? frames.indexOf(own[0]!) : 0;
    if (repeatsAt >= 0) frames = frames.slice(0, repeatsAt);
  }
  // A new list shuts the other waiters out, which a link on a side branch must not do.
  if (own.length || node.flags & Flag.Task) frames = [...frames, ...own].slice(0, MOST_FRAMES);
  // The engine formats a stack only when it is read, so one that does not change is not read.
  const earlier = last?.text ?? '';
  const text = own.length || (earlier && !way) ? appendFrames(error, frames, earlier) : earlier;
  shown.set(error, { frames, text, promise: trace.promise ?? way?.promise, isInDoubt: isInDoubt && !own.length });
  return frames;
}
