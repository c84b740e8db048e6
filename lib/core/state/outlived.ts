// What is known of a native promise that has outlived a waiter.
//
// An entry of a `WeakMap` would cost a fifth of the whole cancel. So the note is a private field of the promise itself,
// which no other code can see: a class puts its fields on any object that its base class returns. To look for that field
// is slow, and only a cancel does.
import type { Fate } from '../grace/state.js';
import type { Bridge } from './node.js';

/** The note on one promise. */
export interface Outlived {
  /** The bridge that its first waiter has left on it. */
  bridge: Bridge | null;
  fate: Fate | null;
}

class Returner {
  constructor(object: object) {
    return object;
  }
}

/** A frozen promise takes no new field. */
const frozen = new WeakMap<object, Outlived>();

class Noted extends Returner {
  #note: Outlived;

  constructor(promise: object, note: Outlived) {
    super(promise);
    this.#note = note;
  }

  static noteOf(promise: object): Outlived | undefined {
    return #note in promise ? promise.#note : frozen.get(promise);
  }
}

/** The note on a promise, if it has outlived a waiter. */
export const { noteOf } = Noted;

/** The note on a promise that is being left, made on first use. */
export function ensureNote(promise: object): Outlived {
  let note = noteOf(promise);
  if (note !== undefined) return note;
  note = { bridge: null, fate: null };
  if (Object.isExtensible(promise)) new Noted(promise, note);
  else frozen.set(promise, note);
  return note;
}
