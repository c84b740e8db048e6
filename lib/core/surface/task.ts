import { checkBody } from '../../base/checks/arguments.js';
import { EACH_RUN, limitsOf } from '../../base/checks/options.js';
import { type AnyFunction, isNativeGeneratorFunction } from '../../base/kinds.js';
import type { CPromise, Options, Returned, Steps } from '../../base/types.js';
import { callAsGenerator, callAsTask, createTask } from '../run/start.js';
import { promiseFor } from '../state/promise.js';
import { applyLimits } from './options.js';

/**
 * Defines a function whose every call is a task. It takes the arguments and the `this` of its caller, and gets its
 * scope from `currentScope()`. The options hold for each call by itself.
 *
 * @example
 * const greet = task(function* (name: string) {
 *   return yield* CPromise.delay(10, `Hello, ${name}`);
 * }, { timeout: 5000 });
 *
 * console.log(await greet('world'));
 * // prints: Hello, world
 */
// With `never` as the default of `A`, a parameter that has only a default value keeps the type of that.
export function task<A extends unknown[] = never, T = unknown, This = unknown>(
  fn: (this: This, ...args: A) => Steps<T> | PromiseLike<T>,
  options?: Omit<Options, 'signal'>,
): (this: This, ...args: A) => CPromise<Awaited<T>>;
export function task<A extends unknown[] = never, R = unknown, This = unknown>(
  fn: (this: This, ...args: A) => R,
  options?: Omit<Options, 'signal'>,
): (this: This, ...args: A) => CPromise<Returned<R>>;
export function task(fn: unknown, options?: Options): AnyFunction {
  checkBody(fn, 'fn');
  const limits = limitsOf(options, EACH_RUN);
  const isSteps = isNativeGeneratorFunction(fn);

  function call(this: unknown, ...args: unknown[]): CPromise<unknown> {
    const node = applyLimits(createTask(), limits);
    node.origin = fn as AnyFunction;
    if (isSteps) return promiseFor(callAsGenerator(node, fn as AnyFunction, this, args));
    // `callAsTask` would put the scope in the place of a missing `this`.
    return promiseFor(callAsTask(node, Reflect.apply as AnyFunction, Reflect, [fn, this, args]));
  }
  return Object.defineProperties(call, { name: { value: fn.name }, length: { value: fn.length } });
}
