import { check, checkBody, checkDuration, checkGrace, checkOptional, optionsOf } from '../../base/checks/arguments.js';
import { type AnyFunction, isNativeGeneratorFunction } from '../../base/kinds.js';
import type { CPromise, Options, Returned, Steps } from '../../base/types.js';
import { callAsGenerator, callAsTask, createTask } from '../run/start.js';
import { warnOfIgnored } from '../state/ignored-limits.js';
import { promiseFor } from '../state/promise.js';
import { createWithOptions } from './options.js';

/** Checks the options now, and not at the first call. Gives a copy, or nothing if none is set, since that starts faster. */
function optionsForEachCall(options: Options | undefined): Options | undefined {
  const { timeout, grace, label, signal } = optionsOf(options);
  check(
    signal === undefined,
    'signal',
    'left out, since it would hold for all calls; use call().listen(signal)',
    signal,
  );
  if (timeout !== undefined) checkDuration(timeout, 'timeout');
  checkGrace(grace);
  checkOptional(label, 'label', 'string');
  warnOfIgnored('task', options, ['concurrency']);
  return (timeout ?? grace ?? label) === undefined ? undefined : { timeout, grace, label };
}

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
  const each = optionsForEachCall(options);
  const isSteps = isNativeGeneratorFunction(fn);

  function call(this: unknown, ...args: unknown[]): CPromise<unknown> {
    const node = createWithOptions(createTask, each);
    node.origin = fn as AnyFunction;
    if (isSteps) return promiseFor(callAsGenerator(node, fn as AnyFunction, this, args));
    // `callAsTask` would put the scope in the place of a missing `this`.
    return promiseFor(callAsTask(node, Reflect.apply as AnyFunction, Reflect, [fn, this, args]));
  }
  return Object.defineProperties(call, { name: { value: fn.name }, length: { value: fn.length } });
}
