import { restoreFrameLimit, SITE_FRAMES, swapFrameLimit, WHERE, type Whereabouts } from '../../base/frames.js';
import type { Callback } from './node.js';

let onSite: Callback<Error> | undefined;

/** Sets who gets the site of the next throw that reaches a `yield*` of ours, before any `catch` has seen that. */
export function listenForSite(listener: typeof onSite): void {
  onSite = listener;
}

/** A generator of one yield, written by hand. It is its own result too, so that a step makes this object and no other. */
export class OneYield {
  work: unknown;
  value: unknown;
  /** It is `undefined` until it has yielded. */
  done: boolean | undefined = undefined;

  constructor(work: unknown) {
    this.work = this.value = work;
  }

  next(result: unknown): this {
    if (this.done !== undefined) return this.return(result);
    this.done = false;
    return this;
  }

  return(value: unknown): this {
    this.value = value;
    this.done = true;
    return this;
  }

  throw(error: unknown): Whereabouts {
    // The generators that delegate to it are on the stack now. For the marker they stay suspended, since it yields again.
    if (error === WHERE) return { done: false, value: this.work, site: new Error() };
    const listener = onSite;
    if (listener !== undefined) {
      onSite = undefined;
      // `withFrameLimit` would put two more frames on top.
      const usual = swapFrameLimit(SITE_FRAMES);
      const site = new Error();
      restoreFrameLimit(usual);
      listener(site);
    }
    throw error;
  }

  [Symbol.iterator](): OneYield {
    return this.done === undefined ? this : new OneYield(this.work);
  }
}
