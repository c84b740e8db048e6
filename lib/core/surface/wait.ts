import type { Steps, TaskFunction, Work, Yielded } from '../../base/types.js';

/** A generator of one yield, written by hand. It is its own result too, so that a step makes this object and no other. */
class OneYield {
  work: unknown;
  hasYielded = false;
  value: unknown;
  done = false;

  constructor(work: unknown) {
    this.work = this.value = work;
  }

  next(result: unknown): this {
    if (this.hasYielded) return this.return(result);
    this.hasYielded = true;
    return this;
  }

  return(value: unknown): this {
    this.value = value;
    this.done = true;
    return this;
  }

  throw(error: unknown): never {
    throw error;
  }

  [Symbol.iterator](): OneYield {
    return this.hasYielded ? new OneYield(this.work) : this;
  }
}

/**
 * `yield* wait(work)` is `yield work` with the result typed: the `await` of a task, and a checkpoint.
 *
 * @example
 * const response = yield* wait(fetch(url, { signal: this.signal }));
 */
export function wait<T>(work: PromiseLike<T>): Steps<Awaited<T>>;
export function wait<T>(work: TaskFunction<T>): Steps<Awaited<T>>;
export function wait<W extends Work>(work: W): Steps<NoInfer<Yielded<W>>>;
export function wait(work: unknown): unknown {
  return new OneYield(work);
}
