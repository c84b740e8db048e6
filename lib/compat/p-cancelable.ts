// The interface of p-cancelable 4.
import { checkFunction } from '../base/checks/arguments.js';
import { keepName } from '../base/errors/class-name.js';
import { markAsWrapper } from '../base/wrapped.js';
import { CanceledError, CPromise } from '../index.js';

/**
 * What a canceled `PCancelable` rejects with.
 *
 * @example
 * const request = new PCancelable(() => {});
 * request.cancel();
 * await request.catch(error => console.log(error instanceof CancelError));
 * // prints: true
 */
export class CancelError extends CanceledError {
  override name = 'CancelError';
  /** Always true. */
  readonly isCanceled = true;

  constructor(reason?: unknown) {
    super(String((reason instanceof Error ? reason.message : reason) || 'Promise was canceled'), { cause: reason });
  }
}

/**
 * Registers a cancel handler, which gets the reason.
 *
 * @example
 * const download = PCancelable.fn((name: string, onCancel: OnCancel) => {
 *   onCancel(() => console.log(`${name} stopped`));
 *   return new Promise(() => {});
 * });
 * download('video').cancel();
 * // prints: video stopped
 */
export interface OnCancel {
  (handler: (reason: unknown) => void): void;
  /** Set it to false to have a cancel only call the handlers, and leave the outcome to the executor. */
  shouldReject: boolean;
}

/**
 * A promise with a `cancel`, as in p-cancelable.
 *
 * @example
 * const alarm = new PCancelable<void>((resolve, reject, onCancel) => {
 *   const timer = setTimeout(resolve, 60_000);
 *   onCancel(() => clearTimeout(timer));
 * });
 * alarm.cancel();
 * console.log(alarm.isCanceled);
 * // prints: true
 */
export class PCancelable<T> implements Promise<T> {
  /** The error class of a cancel. */
  static readonly CancelError = CancelError;

  /** Wraps an async function, which gets `onCancel` after its own arguments. */
  static fn<A extends unknown[], T>(fn: (...args: [...A, OnCancel]) => PromiseLike<T>): (...args: A) => PCancelable<T> {
    checkFunction(fn, 'fn');
    return function (this: unknown, ...args) {
      return new PCancelable((resolve, reject, onCancel) => {
        Promise.resolve(fn.call(this, ...args, onCancel) as PromiseLike<T>).then(resolve, reject);
      });
    };
  }

  /** Wraps a promise. A cancel is passed on to it, if it takes one and nobody else waits for it. */
  static fromPromise<T>(promise: PromiseLike<T>): PCancelable<T> {
    return PCancelable.#over(CPromise.resolve(promise).then());
  }

  static #over<T>(link: CPromise<T>): PCancelable<T> {
    const wrapper = new PCancelable<T>(resolve => resolve(undefined as T));
    markAsWrapper(wrapper, (wrapper.#promise = link));
    wrapper.#cancel = reason => link.cancel(new CancelError(reason));
    return wrapper;
  }

  declare readonly [Symbol.toStringTag]: string;
  #promise: CPromise<T>;
  #cancel!: (reason: unknown) => void;
  #state: 'pending' | 'canceled' | 'resolved' | 'rejected' = 'pending';

  constructor(
    executor: (
      resolve: (value: T | PromiseLike<T>) => void,
      reject: (error?: unknown) => void,
      onCancel: OnCancel,
    ) => void,
  ) {
    checkFunction(executor, 'executor');
    this.#promise = new CPromise<T>((resolve, reject, scope) => {
      const handlers: ((reason: unknown) => void)[] = [];
      const register = (handler: (reason: unknown) => void): void => {
        // Programs may match the message, so it is the original's.
        if (this.#state !== 'pending')
          throw new Error(`The \`onCancel\` handler was attached after the promise ${this.#state}.`);
        checkFunction(handler, 'handler');
        handlers.push(handler);
      };
      const onCancel = Object.assign(register, { shouldReject: true });

      const settler =
        <V>(settle: (outcome: V) => void, state: 'resolved' | 'rejected') =>
        (outcome: V) => {
          if (this.#state === 'pending') this.#state = state;
          if (this.#state !== 'canceled' || !onCancel.shouldReject) settle(outcome);
        };

      const tellHandlers = (reason: unknown): void => {
        this.#state = 'canceled';
        for (const handler of handlers) handler(reason);
      };

      this.#cancel = reason => {
        if (this.#state !== 'pending') return;
        try {
          tellHandlers(reason);
          if (onCancel.shouldReject) scope.cancel(new CancelError(reason));
        } catch (error) {
          reject(error);
        }
      };
      scope.onCancel(
        error => this.#state === 'pending' && tellHandlers(error instanceof CancelError ? error.cause : error),
      );

      const fail = settler(reject, 'rejected');
      try {
        executor(settler(resolve, 'resolved'), fail, onCancel);
      } catch (error) {
        fail(error);
      }
    });
    markAsWrapper(this, this.#promise);
  }

  /** Whether a cancel has taken effect. */
  get isCanceled(): boolean {
    return this.#state === 'canceled' || this.#promise.isCanceled;
  }

  /** Calls the cancel handlers, and rejects with a `CancelError`. */
  cancel(reason?: unknown): void {
    this.#cancel(reason);
  }

  /** Adds a link. Canceling it cancels this promise too, unless another link waits for it. */
  then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): PCancelable<A | B> {
    return PCancelable.#over(this.#promise.then(onFulfilled, onRejected));
  }

  /** Handles a rejection, a cancel included. */
  catch<B = never>(onRejected?: ((error: unknown) => B | PromiseLike<B>) | null): PCancelable<T | B> {
    return this.then(undefined, onRejected);
  }

  /** Runs `handler` on every outcome. */
  finally(handler?: (() => void) | null): PCancelable<T> {
    return PCancelable.#over(this.#promise.finally(handler));
  }

  static {
    keepName(this, 'PCancelable');
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(CPromise.prototype));
  }
}
