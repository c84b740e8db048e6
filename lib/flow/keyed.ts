// What `exclusive` and `shared` have in common: a function whose calls are tasks, grouped by a key.
import { type AnyFunction, checkFunction, optionsOf } from '../core/check.js';
import { Core } from '../core/index.js';
import { checkWork } from '../core/kinds.js';
import type { CPromise, TaskScope } from '../core/types.js';

/** Options of `exclusive` and `shared`. */
export interface KeyOptions<A extends unknown[], This = unknown> {
  /** Gives the key of a call. Keys are compared as in a `Map`. */
  key?: ((this: This, ...args: A) => unknown) | undefined;
}

/** One call of the wrapped function. */
interface Run {
  cancel: () => boolean;
  /** Its task, once that has taken its first step. */
  task?: CPromise<unknown>;
}

/** Decides what a call does, given the latest run of its key, if that has yet to end. `start` calls `first` just before `fn`. */
type Strategy = (latest: Run | undefined, start: (first?: () => void) => CPromise<unknown>) => CPromise<unknown>;

/** Wraps `fn` so that `strategy` handles each call. */
export function keyed<A extends unknown[], This>(
  fn: unknown,
  options: KeyOptions<A, This> | undefined,
  defaultKey: (...args: A) => unknown,
  strategy: Strategy,
): (this: This, ...args: A) => CPromise<never> {
  const { key = defaultKey } = optionsOf(options);
  checkFunction(fn, 'fn');
  checkWork(fn, 'fn');
  checkFunction(key, 'key');
  const runs = new Map<unknown, Run>();

  return function (...args) {
    const id = key.apply(this, args);
    const context = this === globalThis ? undefined : this;
    let started: Run;

    function body(scope: TaskScope, first?: () => void): unknown {
      // The run is on record before any user code is called, since that may make the next call itself.
      const run: Run = (started = { cancel: scope.cancel });
      runs.set(id, run);
      scope.defer(() => runs.get(id) === run && runs.delete(id));
      first?.();
      scope.throwIfCanceled();
      return (fn as AnyFunction).apply(context ?? scope, args);
    }

    function start(first?: () => void): CPromise<unknown> {
      const task = Core.from(scope => body(scope, first), { label: (fn as AnyFunction).name || undefined });
      return (started.task = task);
    }

    return strategy(runs.get(id), start) as CPromise<never>;
  };
}
