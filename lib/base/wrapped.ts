/** The key under which a wrapper, such as those in `cpromise/compat`, keeps the CPromise that a task should wait for. */
export const WRAPPED = Symbol.for('cpromise.wrapped');

/** Makes tasks wait for `promise` when they are given `wrapper`. */
export function markAsWrapper(wrapper: object, promise: PromiseLike<unknown>): void {
  Object.defineProperty(wrapper, WRAPPED, { value: promise, configurable: true });
}
