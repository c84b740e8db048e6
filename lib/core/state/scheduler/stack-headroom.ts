// Starting is synchronous, so a recursion of starts can overflow the stack. That must happen before
// a task is made, and not in the middle of the runtime's bookkeeping, which would leave a tree that hangs.
import { noop } from '../../../base/host/globals.js';

/** So many starts within each other fit on any stack. */
const SAFE_NESTING = 64;

/** The stack that a further start must find free, as a number of arguments. */
const HEADROOM_SLOTS = 12_000;

let nesting = 0;

/** Counts a start that begins (1) or has reached its first yield (-1). */
export function countStart(change: 1 | -1): void {
  nesting += change;
}

/** Forgets the starts that a throw has cut short. */
export function forgetStarts(): void {
  nesting = 0;
}

/** Whether so many starts are under way that stack must be saved. */
export function isNestedDeeply(): boolean {
  return nesting > SAFE_NESTING;
}

/** Throws the engine's own error if starts are nested deeply and little stack is left. */
export function checkHeadroom(): void {
  if (isNestedDeeply()) Reflect.apply(noop, undefined, Array(HEADROOM_SLOTS));
}
