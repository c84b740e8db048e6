// The line at which a task waits. An error that is thrown into a generator goes straight to the iterator of its
// `yield*`, with the user's frames on the stack. An error that is made at that moment, the site, has them.
import { parseFrame, restoreFrameLimit, swapFrameLimit, withFrameLimit } from '../../base/stacks/frames.js';
import type { Callback } from '../state/node.js';

/** Thrown into a generator that is suspended in a `yield*` of ours, it gives `Whereabouts`. Only tools throw it. */
export const WHERE = Symbol.for('cpromise.where');

/** The answer to `WHERE`. */
export interface Whereabouts extends IteratorYieldResult<unknown> {
  site: Error;
}

/** The limit on frames for a site, which has two for each generator. */
export const SITE_FRAMES = 40;

let onSite: Callback<Error> | undefined;

/**
 * Sets who gets the site of the next throw that reaches a `yield*` of ours, before any `catch` has seen that.
 * Code that wraps a generator may keep the throw from the `yield*`, so it is called again afterwards, with nothing.
 */
export function listenForSite(listener?: typeof onSite): void {
  onSite = listener;
}

/** Makes the `throw` or the `return` of the iterator of a `yield*` of ours, which goes on with `then`. */
export function atYield<This extends { work: unknown }, R>(then: (iterator: This, input: unknown) => R) {
  return function (this: This, input: unknown): R | Whereabouts {
    // The marker is answered with the same yield again, so the generators stay where they are.
    if (input === WHERE) return { done: false, value: this.work, site: new Error() };
    const listener = onSite;
    if (listener) {
      onSite = undefined;
      // `withFrameLimit` would put two more frames on top.
      const usual = swapFrameLimit(SITE_FRAMES);
      const site = new Error();
      restoreFrameLimit(usual);
      listener(site);
    }
    return then(this, input);
  };
}

/** Throws into a generator whose frames are wanted, or closes it. In a stack, the user's frames end at this call. */
export function throwInto<R>(steps: { throw(error: unknown): R }, error: unknown, method = 'throw'): R {
  return Reflect.get(steps, method as 'throw').call(steps, error);
}

/** The frames of `site` that have a line number, after that which made it. */
function framesAround(site: Error): string[] {
  try {
    return site.stack!.match(/^.*:\d+\)?$/gm)!.slice(1);
  } catch {
    // A program may have turned stacks off, or make them in its own way.
    return [];
  }
}

/**
 * The place of the call in `throwInto`. A minifier changes its name, and with a source map that depends on the next
 * frame.
 */
let ownPlace: string | undefined;

function findOwnPlace(): void {
  const site = withFrameLimit(2, () => throwInto({ throw: () => new Error() }, undefined));
  ownPlace = framesAround(site)[0]?.split(/[ (@]/).at(-1)!.replace(/\)$/, '');
}

function indexOfOwn(frames: string[]): number {
  return ownPlace ? frames.findIndex(frame => frame.endsWith(ownPlace!) || frame.endsWith(`${ownPlace})`)) : -1;
}

/** A frame for each `yield*` that a throw has passed, innermost first. `site` was made by the innermost iterator. */
export function framesAt(site: Error): string[] {
  const frames = framesAround(site);
  // Source maps may have been turned on since it was last found.
  if (indexOfOwn(frames) < 0) findOwnPlace();
  const end = indexOfOwn(frames);
  return frames.slice(0, end < 0 ? undefined : end).map(frame => frame.replace(/^\s+at /, '$&async '));
}

/** The file and the line of the innermost `yield*` that a throw has passed. */
export function placeAt(site: Error): string | undefined {
  const [frame] = framesAt(site);
  return frame && (parseFrame(frame)?.place ?? frame.slice(frame.indexOf('@') + 1));
}

/** Whether `frames`, which `framesAt` has given for `site`, may have been cut short by the limit on frames. */
export const mayBeCut = (frames: string[], site: Error): boolean => frames.length === framesAround(site).length;
