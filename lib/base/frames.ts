// Lines of a stack, in the host's own form, so that whatever reads its stacks can read ours.

/** Thrown into a generator that is suspended in a `yield*` of ours, it does no harm, and gives `Whereabouts`. */
export const WHERE = Symbol.for('cpromise.where');

/** The answer to `WHERE`. */
export interface Whereabouts extends IteratorYieldResult<unknown> {
  site: Error;
}

interface Asked {
  throw(error: unknown): unknown;
}

// Each frame costs about a microsecond, and most tasks delegate to no other generator.
const FEW_FRAMES = 4;
const MANY_FRAMES = 40;

/** How much of a name a stack or a dump shows. */
export const LONGEST_NAME = 100;

/** Calls `fn` with another limit on the frames of a new error, unless the program has turned them off. */
function withFrameLimit<R>(limit: number, fn: () => R): R {
  const usual = Error.stackTraceLimit;
  if (usual) Reflect.set(Error, 'stackTraceLimit', limit);
  try {
    return fn();
  } finally {
    if (usual) Reflect.set(Error, 'stackTraceLimit', usual);
  }
}

/** The frames with a line number, from that which called the innermost `throw` of `steps` outwards. */
function ask(steps: Asked, limit: number): string[] {
  try {
    const { stack } = withFrameLimit(limit, () => (steps.throw(WHERE) as Whereabouts).site);
    return stack!.match(/^.*:\d+\)?$/gm)!.slice(1);
  } catch {
    // A program may have turned stacks off, or make them in its own way.
    return [];
  }
}

/** The frame of the call in `ask`, at which the user's frames end. */
let ownFrame: string | undefined;
/** Only its place counts: a minifier changes the name, and with a source map that depends on the next frame. */
let ownPlace: string | undefined;

function findOwnFrame(): string | undefined {
  [ownFrame] = ask({ throw: () => ({ site: new Error() }) }, 2);
  ownPlace = ownFrame?.split(/[ (@]/).at(-1)!.replace(/\)$/, '');
  return ownFrame;
}

function indexOfOwn(frames: string[]): number {
  return ownPlace ? frames.findIndex(frame => frame.endsWith(ownPlace!) || frame.endsWith(`${ownPlace})`)) : -1;
}

/** Whether frames have V8's form, `at name (place)`, and not `name@place`. */
export function hasAtFrames(): boolean {
  return /^(\s+at |$)/.test(ownFrame ?? findOwnFrame() ?? '');
}

/** Makes an error whose own frames would show nothing but a timer. */
export function withoutFrames<E extends Error>(create: () => E): E {
  const error = withFrameLimit(0, create);
  error.stack = hasAtFrames() ? String(error) : '';
  return error;
}

/** A frame for each `yield*` in which `steps` is suspended, innermost first. The innermost must be one of ours. */
export function framesOf(steps: Asked): string[] {
  let frames = ask(steps, FEW_FRAMES);
  let end = indexOfOwn(frames);
  if (end < 0) {
    // Source maps may have been turned on since.
    findOwnFrame();
    end = indexOfOwn((frames = ask(steps, MANY_FRAMES)));
  }
  return frames.slice(0, end < 0 ? undefined : end).map(frame => frame.replace(/^\s+at /, '$&async '));
}

/** The parts of a frame of V8's form. */
export function parseFrame(frame: string): { name: string | undefined; place: string } | undefined {
  const [, name, place, onlyPlace] = /^\s*at (?:async )?(?:(.*?) \((.*)\)|(.*))$/.exec(frame) ?? [];
  return place || onlyPlace ? { name, place: (place ?? onlyPlace)! } : undefined;
}

/** Keeps a user's text on its own line, and keeps it from steering the terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029]/gu,
    character => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** A name as it stands in a frame, where no part of it may pass for a place. */
export function quoteName(name: string): string {
  const text = escapeControls(name.slice(0, LONGEST_NAME)).replaceAll('(', '[').replaceAll(')', ']');
  return /^[\w$]+$/.test(text) ? text : `"${text}"`;
}

/** A frame that has no place. */
export function frameNamed(text: string): string {
  return hasAtFrames() ? `    at ${text} (<anonymous>)` : `${text.replaceAll('@', '\\x40')}@<anonymous>`;
}

/** Puts `frames` at the end of the stack of `error`, in place of the `earlier` text. Gives the text that it added. */
export function appendFrames(error: object, frames: string[], earlier = ''): string {
  try {
    const { stack } = error as Error;
    // The setter of a frozen error's stack may still work.
    if (typeof stack !== 'string' || Object.isFrozen(error)) return earlier;
    const at = stack.lastIndexOf(earlier);
    const base = at < 0 ? stack : stack.slice(0, at) + stack.slice(at + earlier.length);
    const text = frames.map(frame => (hasAtFrames() ? `\n${frame}` : `${frame}\n`)).join('');
    const added = text && !hasAtFrames() && /.$/.test(base) ? `\n${text}` : text;
    (error as Error).stack = base + added;
    return added;
  } catch {
    return earlier;
  }
}
