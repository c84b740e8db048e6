import type { CallerThis, CPromise, Returned, Steps, TaskScope } from '../base/types.js';
import { Core } from '../core/surface/index.js';
import { DeadlockWatch } from '../core/watch/deadlock.js';
import { type Call, keyed, type KeyOptions } from './keyed.js';

interface Run {
  scope: TaskScope;
  /** Its task, once that has taken its first step. Callers that come sooner leave a function to get it. */
  task?: CPromise<unknown>;
  early: ((task: CPromise<unknown>) => void)[];
  joiners?: { scopes: WeakSet<object>; watch: DeadlockWatch };
}

function watchJoiners({ scope }: Run): NonNullable<Run['joiners']> {
  const scopes = new WeakSet<object>();
  const warning = 'a shared run waits for a call of its own with the same key, which waits for that run: a deadlock.';
  return {
    scopes,
    watch: new DeadlockWatch({ holders: () => new Set([scope]), isHeldBack: each => scopes.has(each), warning }),
  };
}

function join(run: Run, caller: TaskScope): CPromise<unknown> {
  const { scopes, watch } = (run.joiners ??= watchJoiners(run));
  scopes.add(caller);
  watch.note(caller);
  return run.task ?? new Core(resolve => run.early.push(resolve));
}

/**
 * Wraps `fn` so that concurrent calls with one key, by default the first argument, share a run. The
 * run stops when its last caller leaves. Nothing is cached once it has ended.
 *
 * @example
 * const loadUser = shared(function* (id: number) {
 *   return yield* wait(db.findUser(id, { signal: this.signal }));
 * });
 */
export function shared<A extends unknown[], R, This = TaskScope>(
  fn: (this: This, ...args: A) => Steps<R>,
  options?: KeyOptions<NoInfer<A>, NoInfer<CallerThis<This>>>,
): (this: CallerThis<This>, ...args: A) => CPromise<Awaited<R>>;
export function shared<A extends unknown[], R, This = TaskScope>(
  fn: (this: This, ...args: A) => R,
  options?: KeyOptions<NoInfer<A>, NoInfer<CallerThis<This>>>,
): (this: CallerThis<This>, ...args: A) => CPromise<Returned<R>>;
export function shared(fn: unknown, options?: KeyOptions<unknown[]>): (...args: unknown[]) => CPromise<unknown> {
  const runs = new Map<unknown, Run>();

  function start({ key, label, invoke }: Call): CPromise<unknown> {
    let run!: Run;
    const task = Core.from(
      scope => {
        runs.set(key, (run = { scope, early: [] }));
        scope.defer(() => runs.get(key) === run && runs.delete(key));
        return invoke(scope);
      },
      { label },
    );
    run.task = task;
    for (const resolve of run.early.splice(0)) resolve(task);
    return task;
  }

  // Each caller waits through a task of its own, which keeps the run alive when its starter is canceled.
  return keyed(
    fn,
    options,
    first => first,
    call =>
      Core.from(caller => {
        const run = runs.get(call.key);
        return run && !run.scope.isCanceled ? join(run, caller) : start(call);
      }),
  );
}
