// A cancel that overtakes a failure on its way to a `catch` makes that the outcome, or sends it to `onError`. This is no
// fault of the work: the undisturbed run has shown that it handles the failure.
import { nativeThen, nextMicrotask, noop } from '../base/host/globals.js';
import { type Handle, look } from '../core/lowlevel.js';

/** The promises that are not ours, and that `task` waits for directly or through other work. */
function foreignPromisesBelow(task: Handle): unknown[] {
  const found = new Set([task]);
  for (const work of found) for (const source of look(work).sources()) found.add(source);
  return Array.from(found, work => look(work).foreignPromise()).filter(Boolean);
}

/** The errors that were there before the cancel of a run. */
export class OvertakenErrors {
  #errors = new Set<unknown>();
  #isCanceled = false;

  has(error: unknown): boolean {
    return this.#errors.has(error);
  }

  readonly note = (error: unknown): void => {
    if (!this.#isCanceled) this.#errors.add(error);
  };

  /** Call it just before the cancel, with the task that has yielded. A native promise tells a microtask later. */
  beforeCancel(task: Handle): void {
    let isAtOnce = true;
    this.#isCanceled = true;
    for (const promise of foreignPromisesBelow(task)) {
      try {
        void nativeThen.call(promise, noop, error => isAtOnce && this.#errors.add(error));
      } catch {
        // Any other thenable may start anew at each call of its `then`.
      }
    }
    nextMicrotask(() => (isAtOnce = false));
  }
}
