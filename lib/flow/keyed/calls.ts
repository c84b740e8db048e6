// What `exclusive` and `shared` have in common: a function whose calls are tasks, grouped by a key.
import { checkBody, checkFunction, optionsOf } from '../../base/checks/arguments.js';
import type { AnyFunction } from '../../base/kinds.js';
import type { CPromise, TaskScope } from '../../base/types.js';
import { mark, warnOfIgnored } from '../../core/lowlevel.js';

/**
 * Options of `exclusive` and `shared`.
 *
 * @example
 * const byAddress: KeyOptions<[url: URL]> = { key: url => url.href };
 * const load = shared((url: URL) => CPromise.delay(10).then(() => console.log(url.host)), byAddress);
 * await CPromise.all([load(new URL('https://example.com')), load(new URL('https://example.com'))]);
 * // prints: example.com
 */
export interface KeyOptions<A extends unknown[], This = unknown> {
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
 * Wraps `fn` for the helper of that `name`, so that `handle` decides what each call does.
 * @internal
 */
export function keyed(
  name: string,
  fn: unknown,
  options: KeyOptions<unknown[]> | undefined,
  defaultKey: AnyFunction,
  handle: (call: Call) => CPromise<unknown>,
): (...args: unknown[]) => CPromise<unknown> {
  const { key = defaultKey } = optionsOf(options);
  checkBody(fn, 'fn');
  checkFunction(key, 'key');
  warnOfIgnored(name, options, ['signal'], 'CPromise.from(() => call(…), {})');
  warnOfIgnored(name, options, ['timeout', 'grace', 'concurrency'], `${name}(task(fn, {}))`);

  return function (this: unknown, ...args) {
    const context = this === globalThis ? undefined : this;
    const label = fn.name || undefined;
    const invoke = (scope: TaskScope): unknown => {
      if (!label) mark(scope, { calls: fn });
      return fn.apply(context ?? scope, args);
    };
    return handle({ key: key.apply(this, args), label, invoke });
  };
}
