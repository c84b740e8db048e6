import * as explain from '../explain/index.js';
import { observer } from '../state/observer.js';
import { nodeIn } from '../state/promise.js';
import { thenableFor } from './thenable.js';

/** A generator of one yield, written by hand. It is its own result too, so that a step makes this object and no other. */
export class OneYield {
  work: unknown;
  value: unknown;
  /** It is `undefined` until it has yielded. */
  done: boolean | undefined = undefined;
  declare throw: (error: unknown) => unknown;
  declare return: (value: unknown) => unknown;

  constructor(work: unknown) {
    this.work = this.value = work;
    observer.beforeYield?.(this);
  }

  next(result: unknown): this {
    if (this.done !== undefined) return this.end(result);
    // `yield*` always passes an argument, and a loop or a spread never does.
    if (arguments.length === 0 && nodeIn(this.work)) this.value = thenableFor(this.work as PromiseLike<unknown>);
    this.done = false;
    return this;
  }

  end(value: unknown): this {
    this.value = value;
    this.done = true;
    return this;
  }

  [Symbol.iterator](): OneYield {
    return this.done === undefined ? this : new OneYield(this.work);
  }
}

OneYield.prototype.return = explain.atYield((iterator: OneYield, value) => iterator.end(value));
OneYield.prototype.throw = explain.atYield((_, error) => {
  throw error;
});
