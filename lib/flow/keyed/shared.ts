import type { CallerThis, CPromise, Returned, Steps, TaskScope } from '../../base/types.js';
import { Core } from '../../core/surface/index.js';
import { type CloudflareRequest, inRequest, requestOf } from '../waiting/cloudflare-request.js';
import { DeadlockWatch } from '../waiting/deadlock.js';
import { type Call, keyed, type KeyOptions } from './calls.js';

type Outcome = PromiseSettledResult<unknown>;

interface Run {
  scope: TaskScope;
  /** Its task, once that has taken its first step. Callers that come sooner leave a function to get it. */
  task?: CPromise<unknown>;
  early: ((task: CPromise<unknown>) => void)[];
  joiners?: { scopes: WeakSet<object>; watch: DeadlockWatch };
  request?: CloudflareRequest | undefined;
  /** The callers in other requests. They get no outcome if the run's own request gives it up. */
  followers?: Set<(outcome?: Outcome) => void>;
}

function watchJoiners({ scope }: Run): NonNullable<Run['joiners']> {
  const scopes = new WeakSet<object>();
  const warning = 'a shared run waits for a call of its own with the same key, which waits for that run: a deadlock.';
  return {
    scopes,
    watch: new DeadlockWatch({ inside: () => new Set([scope]), isKeptOut: each => scopes.has(each), warning }),
  };
}

function join(run: Run, caller: TaskScope): CPromise<unknown> {
  const { scopes, watch } = (run.joiners ??= watchJoiners(run));
  scopes.add(caller);
  watch.note(caller);
  return run.task ?? new Core(resolve => run.early.push(resolve));
}

/** Waits for a run that may be in another request of a Worker. It cannot keep that going, and so may have to `callAgain`. */
function* follow(run: Run, caller: TaskScope, request: CloudflareRequest | undefined, callAgain: () => unknown): Steps {
  const { promise, resolve } = Core.withResolvers<Outcome | undefined>();
  const follower = (outcome?: Outcome): void => inRequest(request, () => resolve(outcome));
  (run.followers ??= new Set()).add(follower);
  caller.defer(() => run.followers!.delete(follower));
  const outcome = yield* promise.label('its run in another request');
  if (!outcome) return callAgain();
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}

/**
 * Wraps `fn` so that concurrent calls with one key, by default the first argument, share a run. The
 * run stops when its last caller leaves. Nothing is cached once it has ended.
 *
 * @example
 * const loadUser = shared(function* (id: number) {
 *   console.log(`loading ${id}`);
 *   return yield* CPromise.delay(10, { id });
 * });
 * const [first, second] = await CPromise.all([loadUser(7), loadUser(7)]);
 * console.log(first === second);
 * // prints: loading 7
 * // prints: true
 */
export function shared<A extends unknown[], R, This = TaskScope>(
  fn: (this: This, ...args: A) => Steps<R>,
  options?: NoInfer<KeyOptions<A, CallerThis<This>>>,
): (this: CallerThis<This>, ...args: A) => CPromise<Awaited<R>>;
export function shared<A extends unknown[], R, This = TaskScope>(
  fn: (this: This, ...args: A) => R,
  options?: NoInfer<KeyOptions<A, CallerThis<This>>>,
): (this: CallerThis<This>, ...args: A) => CPromise<Returned<R>>;
export function shared(fn: unknown, options?: KeyOptions<unknown[]>): (...args: unknown[]) => CPromise<unknown> {
  const runs = new Map<unknown, Run>();

  function end(key: unknown, run: Run, outcome?: Outcome): void {
    if (runs.get(key) === run) runs.delete(key);
    run.followers?.forEach(follower => follower(outcome));
  }

  function start({ key, label, invoke }: Call, starter: TaskScope): CPromise<unknown> {
    let run!: Run;
    const task = Core.from(
      scope => {
        runs.set(key, (run = { scope, early: [] }));
        run.request = requestOf(scope, () => end(key, run));
        scope.defer(() => end(key, run, scope.isCanceled && starter.isCanceled ? undefined : scope.outcome));
        return invoke(scope);
      },
      { label },
    );
    run.task = task;
    for (const resolve of run.early.splice(0)) resolve(task);
    return task;
  }

  // Each caller waits through a task of its own, which keeps the run alive when its starter is canceled.
  function startOrJoin(call: Call): CPromise<unknown> {
    return Core.from(caller => {
      const request = requestOf(caller);
      const run = runs.get(call.key);
      if (!run || run.scope.isCanceled) return start(call, caller);
      return run.request === request ? join(run, caller) : follow(run, caller, request, () => startOrJoin(call));
    });
  }

  return keyed(fn, options, first => first, startOrJoin);
}
