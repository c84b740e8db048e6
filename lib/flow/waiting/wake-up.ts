import { noop } from '../../base/host/globals.js';
import type { CPromise } from '../../base/types.js';
import { Core } from '../../core/surface/index.js';

/** Lets a task wait until something has changed, and then look again. */
export class WakeUp {
  wake: () => void = noop;

  /** Fulfills at the next `wake`. */
  next(): CPromise<void> {
    const { promise, resolve } = Core.withResolvers();
    this.wake = resolve;
    return promise;
  }
}
