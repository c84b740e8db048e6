// The interface of promise-cancelable 2. A cancel goes up the chain, and rejects its source.
import { checkFunction } from '../base/checks/arguments.js';
import { keepName } from '../base/errors/class-name.js';
import { markAsWrapper } from '../base/wrapped.js';
import { CanceledError, CPromise } from '../index.js';

/**
 * What a canceled `Cancelable` rejects with.
 *
 * @example
 * const request = new Cancelable(() => {});
 * request.catch(error => console.log(error instanceof CancelationError));
 * request.cancel();
 * // prints: true
 */
export class CancelationError extends CanceledError {
  override name = 'CancelationError';

  constructor() {
    super('Cancelable was canceled');
  }
}

const BRAND = '@@Cancelable';

function ignore(): void {}

/**
 * A promise with a `cancel`, as in promise-cancelable.
 *
 * @example
 * const alarm = new Cancelable<void>((resolve, reject, onCancel) => {
 *   const timer = setTimeout(resolve, 60_000);
 *   onCancel(done => done(clearTimeout(timer)));
 * });
 * alarm.cancel(() => console.log('stopped'));
 * // prints: stopped
 */
export class Cancelable<T = unknown> implements PromiseLike<T> {
  /** Whether `value` is a `Cancelable`, ours or the original's. */
  static isCancelable(this: void, value: unknown): value is Cancelable {
    return !!(value as Record<string, unknown> | undefined)?.[BRAND];
  }

  /** Like `Promise.resolve`. */
  static resolve(this: void): Cancelable<void>;
  static resolve<T>(this: void, value: T): Cancelable<Awaited<T>>;
  static resolve(value?: unknown): Cancelable {
    return Cancelable.isCancelable(value) ? value : new Cancelable(resolve => resolve(value));
  }

  /** Like `Promise.reject`. */
  static reject<T = never>(this: void, error?: unknown): Cancelable<T> {
    return new Cancelable((_, reject) => reject(error));
  }

  /** Like `Promise.all`. A cancel reaches the members, but a result does not stop them. */
  static all<T extends readonly unknown[] | []>(
    this: void,
    values: T,
  ): Cancelable<{ -readonly [K in keyof T]: Awaited<T[K]> }>;
  static all<T>(this: void, values: Iterable<T>): Cancelable<Awaited<T>[]>;
  static all(values: Iterable<unknown>): Cancelable {
    return Cancelable.#combine(values, members => Promise.all(members));
  }

  /** Like `Promise.race`, and otherwise as `all`. */
  static race<T>(this: void, values: Iterable<T>): Cancelable<Awaited<T>> {
    return Cancelable.#combine(values, members => Promise.race(members));
  }

  static #combine<T, R>(values: Iterable<T>, combine: (members: T[]) => Promise<R>): Cancelable<R> {
    return new Cancelable((resolve, _, onCancel) => {
      const members = [...values];
      onCancel(() => members.forEach(member => Cancelable.isCancelable(member) && member.cancel()));
      resolve(combine(members));
    });
  }

  #promise: CPromise<T>;
  #previous: Cancelable | undefined;
  #onCancel: ((callback: (...args: unknown[]) => unknown) => unknown) | undefined;
  #isCanceled = false;

  constructor(
    executor: (
      resolve: (value: T | PromiseLike<T>) => void,
      reject: (error?: unknown) => void,
      onCancel: (handler: (callback: (...args: unknown[]) => unknown) => unknown) => void,
    ) => void,
  ) {
    checkFunction(executor, 'executor');
    this.#promise = new CPromise<T>((resolve, reject, { onCancel }) => {
      onCancel(() => this.#isCanceled || this.#tell(ignore));
      // Through a native promise, so that a cancel in the tick of the result still wins, as in the original.
      new Promise<T>((...settlers) => executor(...settlers, (handler: never) => (this.#onCancel = handler))).then(
        resolve,
        reject,
      );
    });
    markAsWrapper(this, this.#promise);
  }

  #tell(callback: (...args: unknown[]) => unknown): void {
    this.#isCanceled = true;
    if (typeof this.#onCancel === 'function') this.#onCancel(callback);
  }

  /** Cancels the chain up to its source, whose cancel handler gets `callback`, even if it has settled. */
  cancel(callback: (...args: never[]) => unknown = ignore): void {
    if (this.isCanceled()) return;
    let source = this as Cancelable;
    for (; source.#previous; source = source.#previous) source.#isCanceled = true;
    try {
      source.#tell(callback as () => unknown);
    } finally {
      source.#promise.cancel(new CancelationError());
    }
  }

  /** Whether it, or a link after it, has been canceled. */
  isCanceled(): boolean {
    return this.#isCanceled || this.#promise.isCanceled;
  }

  /** Adds a link. */
  then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Cancelable<A | B> {
    const link = Cancelable.resolve() as Cancelable<A | B>;
    link.#previous = this;
    markAsWrapper(link, (link.#promise = this.#promise.then(onFulfilled, onRejected)));
    return link;
  }

  /** Handles a rejection, a cancel included. */
  catch<B = never>(onRejected?: ((error: unknown) => B | PromiseLike<B>) | null): Cancelable<T | B> {
    return this.then(undefined, onRejected);
  }

  static {
    keepName(this, 'Cancelable');
    Object.defineProperty(this.prototype, BRAND, { value: true });
  }
}
