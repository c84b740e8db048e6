// A cancel that overtakes a failure on its way to a `catch` makes that the outcome, or sends it to `onError`. This is no
// fault of the work: the undisturbed run has shown that it handles the failure.
import { nativeThen, nextMicrotask, noop } from '../base/host.js';
import { Flag } from '../core/state/flags.js';
import type { Bridge, Node } from '../core/state/node.js';
import { waitsOf } from '../core/state/relations.js';

/** The promises that are not ours, and that `task` waits for directly or through other work. */
function foreignPromisesBelow(task: Node): unknown[] {
  const found = new Set([task]);
  const promises: unknown[] = [];
  for (const node of found) {
    if (node.flags & Flag.Bridged) promises.push((node.value as Bridge).promise);
    else if (node.flags & Flag.Foreign) promises.push(node.work);
    for (const { source } of waitsOf(node)) if (source) found.add(source);
  }
  return promises;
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
  beforeCancel(task: Node): void {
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
