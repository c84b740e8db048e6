// Lines of a stack, in the host's own form, so that whatever reads its stacks can read ours.

/** How much of a name a stack or a dump shows. */
export const LONGEST_NAME = 100;

/** Sets the limit on the frames of a new error, unless the program has turned them off. Gives the one to put back. */
export function swapFrameLimit(limit: number): number {
  const usual = Error.stackTraceLimit;
  if (usual) Reflect.set(Error, 'stackTraceLimit', limit);
  return usual;
}

/** Undoes `swapFrameLimit`. */
export function restoreFrameLimit(usual: number): void {
  if (usual) Reflect.set(Error, 'stackTraceLimit', usual);
}

/** Calls `fn` with another limit on frames. An error that is made right in `fn` has its frame, and this one, on top. */
export function withFrameLimit<R>(limit: number, fn: () => R): R {
  const usual = swapFrameLimit(limit);
  try {
    return fn();
  } finally {
    restoreFrameLimit(usual);
  }
}

let isAtForm: boolean | undefined;

/** Whether a stack has V8's form, with the message and then `at name (place)`, and not only lines of `name@place`. */
export function hasAtFrames(): boolean {
  // A program that formats its stacks hides the engine's form, but only engines of V8's form let it.
  return (isAtForm ??= !!Error.prepareStackTrace || !/^.*@/.test(new Error().stack!));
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
