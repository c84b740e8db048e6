// What a node adds to the stack of an error.
import { frameNamed, framesOf, hasAtFrames, quoteName } from '../../base/frames.js';
import type { Steps } from '../../base/types.js';
import { Flag } from '../state/flags.js';
import { nameOf, type Node } from '../state/node.js';

/** The most frames that a timeout, or the way of a failure, adds to a stack. */
export const MOST_FRAMES = 32;

/** The frames of the `yield*` at which a task waits, innermost first. A plain `yield` has none. */
export function placesOf(node: Node): string[] {
  if (!(node.flags & Flag.Locatable)) return [];
  // V8 puts the class of `this` before the name, which for a scope says nothing.
  const prefix = `at async ${node.scope?.constructor.name}.`;
  return framesOf(node.work as Steps).map(frame => frame.replace(prefix, 'at async '));
}

/** A frame for work that waits, and has no place. */
export function waitingFrame(text: string): string {
  return frameNamed(hasAtFrames() ? `async ${text}` : text);
}

/** The places of a node, and its name unless they tell that. */
export function describeNode(node: Node): string[] {
  const frames = placesOf(node);
  const name = frames.length ? node.rareState?.label : nameOf(node);
  return name ? [...frames, waitingFrame(quoteName(String(name)))] : frames;
}
