import * as explain from '../explain/index.js';
import { observer } from '../state/observer.js';

/** A generator of one yield, written by hand. It is its own result too, so that a step makes this object and no other. */
export class OneYield {
  work: unknown;
  value: unknown;
  /** It is `undefined` until it has yielded. */
  done: boolean | undefined = undefined;
  declare throw: typeof explain.throwAtYield;

  constructor(work: unknown) {
    this.work = this.value = work;
    observer.beforeYield?.(this);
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

  [Symbol.iterator](): OneYield {
    return this.done === undefined ? this : new OneYield(this.work);
  }
}

OneYield.prototype.throw = explain.throwAtYield;
