// What a node adds to the stack of an error.
import { frameNamed, hasAtFrames, quoteName } from '../../base/stacks/frames.js';
import { nameOf, type Node } from '../state/node.js';
import { Scope } from '../state/scope.js';
import { framesAt } from './site.js';

/** The most frames that a timeout, or the way of a failure, adds to a stack. */
export const MOST_FRAMES = 32;

/** A task or other work, as the stack of an error will show it. */
export interface Waypoint {
  name: string | undefined;
  isLabel: boolean;
  /** For a combinator, how many inputs it waited for, in words. */
  inputs?: string;
  /** An error that was made at the `yield*` where the task waited. */
  site: Error | undefined;
  /** Its text, once that has been needed. */
  frames: string[] | undefined;
}

/** A frame for work that waits, and has no place. */
export function waitingFrame(text: string): string {
  return frameNamed(hasAtFrames() ? `async ${text}` : text);
}

/** Notes what the frames of `node` will need, which then no longer depend on it. */
export function waypointOf(node: Node, site?: Error): Waypoint {
  return {
    name: nameOf(node),
    isLabel: node.rare?.label !== undefined,
    site,
    frames: undefined,
  };
}

/** V8 puts the class of `this` before the name of a function, which for a scope says nothing. */
export function withoutClass(frames: string[]): string[] {
  return frames.map(frame => frame.replace(`at async ${Scope.name}.`, 'at async '));
}

/** The places of a waypoint, innermost first, and its name unless they tell that. */
export function framesOf(waypoint: Waypoint): string[] {
  const { name, isLabel, inputs, site, frames } = waypoint;
  if (frames) return frames;
  const places = site ? withoutClass(framesAt(site)) : [];
  if (name && (isLabel || !places.length)) places.push(waitingFrame(quoteName(name)));
  if (inputs) places.unshift(waitingFrame(inputs));
  // A site keeps the functions of its frames, and their `this`.
  waypoint.site = undefined;
  return (waypoint.frames = places);
}
