// What `exclusive` and `shared` have in common: a function whose calls are tasks, grouped by a key.
import { checkBody, checkFunction } from '../../base/checks/arguments.js';
import { EACH_RUN, limitsOf, optionsOf } from '../../base/checks/options.js';
import { type AnyFunction, nameIn } from '../../base/kinds.js';
import type { CPromise, Options, TaskScope } from '../../base/types.js';
import { limit, mark } from '../../core/lowlevel.js';

/**
 * Options of `exclusive` and `shared`. The `timeout`, `grace` and `label` are those of each run, from its start.
 *
 * @example
 * const byAddress: KeyOptions<[url: URL]> = { key: url => url.href };
 * const load = shared((url: URL) => CPromise.delay(10).then(() => console.log(url.host)), byAddress);
 * await CPromise.all([load(new URL('https://example.com')), load(new URL('https://example.com'))]);
 * // prints: example.com
 */
export interface KeyOptions<A extends unknown[], This = unknown> extends Omit<Options, 'signal'> {
  /** Gives the key of a call. Keys are compared as in a `Map`. */
  key?: ((this: This, ...args: A) => unknown) | undefined;
}

/**
 * One call of a wrapped function.
 * @internal
 */
export interface Call {
  key: unknown;
  label: string | undefined;
  /** Calls the function as the body of the task of `scope`. */
  invoke: (scope: TaskScope) => unknown;
}

/**
 * Wraps `fn`, so that `handle` decides what each call does.
 * @internal
 */
export function keyed(
  fn: unknown,
  options: KeyOptions<unknown[]> | undefined,
  defaultKey: AnyFunction,
  handle: (call: Call) => CPromise<unknown>,
): (...args: unknown[]) => CPromise<unknown> {
  const { key = defaultKey } = optionsOf(options);
  checkBody(fn, 'fn');
  checkFunction(key, 'key');
  const limits = limitsOf(options, EACH_RUN);

  return function (this: unknown, ...args) {
    const context = this === globalThis ? undefined : this;
    const label = limits?.label ?? nameIn(fn);
    const invoke = (scope: TaskScope): unknown => {
      limit(scope, limits);
      if (!label) mark(scope, { calls: fn });
      return Reflect.apply(fn, context ?? scope, args);
    };
    return handle({ key: key.apply(this, args), label, invoke });
  };
}
