// The interface of cancelable-promise 4. All links of a chain share one cancel, which silences them.
import { isPlainCancel } from '../base/cancels/reasons.js';
import { checkFunction } from '../base/checks/arguments.js';
import { keepName } from '../base/errors/class-name.js';
import { markAsWrapper } from '../base/wrapped.js';
import { reportError } from '../core/lowlevel.js';
import { CPromise } from '../index.js';

interface Chain {
  isCanceled: boolean;
  /** What a cancel reaches, in order: handlers, and the links that were pending when it was last tidied. */
  onCancel: Set<(() => unknown) | CPromise<unknown>>;
  tidyAt: number;
}

type Outcome = 'fulfilled' | 'rejected' | 'canceled';

function cancelChain(chain: Chain): void {
  chain.isCanceled = true;
  for (const handler of chain.onCancel) {
    chain.onCancel.delete(handler);
    try {
      if (typeof handler === 'function') handler();
      else handler.cancel();
    } catch (error) {
      reportError(error);
    }
  }
}

/** A chain may live for long and gain links all the while, so those that have settled are dropped now and then. */
function addLink(chain: Chain, link: CPromise<unknown>): void {
  const { onCancel } = chain;
  if (onCancel.size >= chain.tidyAt) {
    for (const each of onCancel) if (typeof each !== 'function' && !each.isPending) onCancel.delete(each);
    chain.tidyAt = 2 * onCancel.size;
  }
  onCancel.add(link);
}

/**
 * A promise whose cancel silences its whole chain, as in cancelable-promise. A task that yields it
 * is not silenced: it gets a `CanceledError`.
 *
 * @example
 * const request = new CancelablePromise<string>(resolve => setTimeout(resolve, 10, 'the page'));
 * request.then(page => console.log(page)).finally(() => console.log('only this runs'), true).cancel();
 * // prints: only this runs
 */
export class CancelablePromise<T = unknown> implements Promise<T> {
  /** Whether `value` is a `CancelablePromise`. */
  static isCancelable(this: void, value: unknown): value is CancelablePromise {
    return value instanceof CancelablePromise;
  }

  /** Like `Promise.resolve`. */
  static resolve(this: void): CancelablePromise<void>;
  static resolve<T>(this: void, value: T): CancelablePromise<Awaited<T>>;
  static resolve(value?: unknown): CancelablePromise {
    return new CancelablePromise(resolve => resolve(value));
  }

  /** Like `Promise.reject`. */
  static reject<T = never>(this: void, error?: unknown): CancelablePromise<T> {
    return new CancelablePromise((_, reject) => reject(error));
  }

  /** Like `Promise.all`. As with the other three, a cancel reaches the members, but a result does not stop them. */
  static all<T extends readonly unknown[] | []>(
    this: void,
    values: T,
  ): CancelablePromise<{ -readonly [K in keyof T]: Awaited<T[K]> }>;
  static all<T>(this: void, values: Iterable<T>): CancelablePromise<Awaited<T>[]>;
  static all(values: Iterable<unknown>): CancelablePromise {
    return CancelablePromise.#combine('all', values, ['rejected']);
  }

  /** Like `Promise.allSettled`. */
  static allSettled<T extends readonly unknown[] | []>(
    this: void,
    values: T,
  ): CancelablePromise<{ -readonly [K in keyof T]: PromiseSettledResult<Awaited<T[K]>> }>;
  static allSettled<T>(this: void, values: Iterable<T>): CancelablePromise<PromiseSettledResult<Awaited<T>>[]>;
  static allSettled(values: Iterable<unknown>): CancelablePromise {
    return CancelablePromise.#combine('allSettled', values, []);
  }

  /** Like `Promise.race`. */
  static race<T>(this: void, values: Iterable<T>): CancelablePromise<Awaited<T>> {
    return CancelablePromise.#combine('race', values, ['fulfilled', 'rejected']);
  }

  /** Like `Promise.any`. */
  static any<T>(this: void, values: Iterable<T>): CancelablePromise<Awaited<T>> {
    return CancelablePromise.#combine('any', values, ['fulfilled']);
  }

  /** A combination that silenced members keep from ever settling is silenced itself, so that no task hangs on it. */
  static #combine<T>(
    name: 'all' | 'allSettled' | 'race' | 'any',
    values: Iterable<unknown>,
    decisive: Outcome[],
  ): CancelablePromise<T> {
    const combined: CancelablePromise<T> = new CancelablePromise((resolve, reject, onCancel) => {
      const members = [...values].map(value =>
        CancelablePromise.isCancelable(value) ? value : Promise.resolve(value),
      );
      const outcomes = members.map(async (member): Promise<Outcome> => {
        const isOurs = CancelablePromise.isCancelable(member);
        const [{ status }] = await Promise.allSettled([isOurs ? member.#promise : member]);
        return isOurs && member.isCanceled() ? 'canceled' : status;
      });
      for (const member of members) if (CancelablePromise.isCancelable(member)) onCancel(member.cancel);
      (Promise[name] as (members: unknown[]) => Promise<T>).call(Promise, members).then(resolve, reject);
      void Promise.all(outcomes).then(all => {
        if (all.includes('canceled') && !all.some(outcome => decisive.includes(outcome))) combined.cancel();
      });
    });
    return combined;
  }

  readonly [Symbol.toStringTag]: string = 'CancelablePromise';
  #chain: Chain = { isCanceled: false, onCancel: new Set(), tidyAt: 0 };
  #promise!: CPromise<T>;

  constructor(
    executor: (
      resolve: (value: T | PromiseLike<T>) => void,
      reject: (error?: unknown) => void,
      onCancel: (handler: () => unknown) => void,
    ) => void = () => {},
  ) {
    checkFunction(executor, 'executor');
    const chain = this.#chain;
    this.#adopt(
      new CPromise<T>((resolve, reject, { onCancel }) => {
        onCancel(() => cancelChain(chain));
        executor(resolve, reject, (handler: () => unknown) => void chain.onCancel.add(() => handler()));
      }),
    );
  }

  #adopt(promise: CPromise<T>): void {
    markAsWrapper(this, (this.#promise = promise));
    if (this.#chain.isCanceled) promise.cancel();
    else addLink(this.#chain, promise);
  }

  #link<R>(promise: CPromise<R>): CancelablePromise<R> {
    const link = CancelablePromise.resolve() as CancelablePromise<R>;
    link.#chain = this.#chain;
    link.#adopt(promise);
    return link;
  }

  /** Whether `link` must keep silent. A cancel that comes down from the core silences the chain too. */
  #isSilenced(link: CPromise<unknown>, error?: unknown): boolean {
    if (link.isCanceled || isPlainCancel(error)) cancelChain(this.#chain);
    return this.#chain.isCanceled;
  }

  /** Silences the chain, and calls its cancel handlers. It is bound to this promise. */
  readonly cancel = (): void => cancelChain(this.#chain);

  /** Whether the chain has been canceled, even after it settled. */
  isCanceled(): boolean {
    return this.#chain.isCanceled || this.#promise.isCanceled;
  }

  /** Adds a link. Neither handler runs after a cancel. */
  then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): CancelablePromise<A | B> {
    const link: CPromise<A | B> = this.#promise.then(onFulfilled, error => {
      if (this.#isSilenced(link, error) || typeof onRejected !== 'function') throw error;
      return onRejected(error);
    });
    return this.#link(link);
  }

  /** Handles a rejection, but not a cancel. */
  catch<B = never>(onRejected?: ((error: unknown) => B | PromiseLike<B>) | null): CancelablePromise<T | B> {
    return this.then(undefined, onRejected);
  }

  /** Runs `handler` when it settles; with `runWhenCanceled`, also at a cancel before that. */
  finally(handler?: (() => unknown) | null, runWhenCanceled = false): CancelablePromise<T> {
    const run = (): unknown => handler?.();
    if (runWhenCanceled) this.#chain.onCancel.add(run);
    const link: CPromise<T> = this.then().#promise.finally(() => {
      if (this.#isSilenced(link)) return;
      this.#chain.onCancel.delete(run);
      return run();
    });
    return this.#link(link);
  }

  static {
    keepName(this, 'CancelablePromise');
  }
}

/**
 * Wraps a promise in a `CancelablePromise`.
 *
 * @example
 * const request = cancelable(Promise.resolve('the page')).then(page => console.log(page));
 * request.cancel();
 * console.log(request.isCanceled());
 * // prints: true
 */
export function cancelable<T>(promise: PromiseLike<T>): CancelablePromise<T> {
  return new CancelablePromise(resolve => resolve(promise));
}

/**
 * Whether `value` is a `CancelablePromise`.
 *
 * @example
 * console.log(isCancelablePromise(cancelable(Promise.resolve())), isCancelablePromise(Promise.resolve()));
 * // prints: true false
 */
export const isCancelablePromise = CancelablePromise.isCancelable;
