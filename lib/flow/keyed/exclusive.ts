import { checkOptional } from '../../base/checks/arguments.js';
import { optionsOf } from '../../base/checks/options.js';
import type { CallerThis, CPromise, Returned, Steps, TaskScope } from '../../base/types.js';
import { Core } from '../../core/surface/index.js';
import { type CloudflareRequest, enterRequest, inRequest, requestOf } from '../waiting/cloudflare-request.js';
import { DeadlockWatch } from '../waiting/deadlock.js';
import { keepPlace } from '../waiting/keep-place.js';
import { replace } from '../waiting/replace.js';
import { type Call, keyed, type KeyOptions } from './calls.js';

/**
 * Options of `exclusive`.
 *
 * @example
 * const perFile: ExclusiveOptions<[file: string, text: string]> = { key: file => file, wait: true };
 * const save = exclusive((file: string, text: string) => CPromise.delay(10, `${file}: ${text}`), perFile);
 * console.log(await CPromise.all([save('a', 'one'), save('b', 'two')]));
 * // prints: [ 'a: one', 'b: two' ]
 */
export interface ExclusiveOptions<A extends unknown[], This = unknown> extends KeyOptions<A, This> {
  /** Starts a run only when the one before it has cleaned up, and the promises that it has left have settled. */
  wait?: boolean | undefined;
}

/** The runs of one key that have yet to end. */
interface Runs {
  latest?: TaskScope | undefined;
  latestRequest?: CloudflareRequest | undefined;
  /** With `wait`: the run that has called the function, and what lets the latest one follow it. */
  begun?: TaskScope | undefined;
  giveTurn?: (() => void) | undefined;
  watch?: DeadlockWatch;
}

function watchOver(runs: Runs): DeadlockWatch {
  return new DeadlockWatch({
    inside: () => new Set(runs.begun && runs.giveTurn ? [runs.begun] : []),
    isKeptOut: scope => scope === runs.latest,
    warning: 'the cleanup of an exclusive call waits for the next call, which waits for that cleanup: a deadlock.',
  });
}

function* afterCleanup(runs: Runs, scope: TaskScope, { invoke }: Call): Steps {
  (runs.watch ??= watchOver(runs)).note(scope);
  const request = runs.latestRequest;
  yield new Core<void>(resolve => (runs.giveTurn = () => inRequest(request, resolve)), { label: 'the call before it' });
  runs.begun = scope;
  return Core.from(scope => invoke(scope));
}

/** With `wait`, the next run does not start beside the promises that this one has left. */
function finish(runs: Runs, scope: TaskScope, request: CloudflareRequest | undefined, end: () => void): void {
  enterRequest(request);
  if (runs.begun === scope) keepPlace(scope, request, end);
  else end();
}

/**
 * Wraps `fn` so that a call cancels the previous one, or with `key` the previous one of its key.
 *
 * @example
 * const search = exclusive(function* (text: string) {
 *   yield* CPromise.delay(200);
 *   console.log(`searching for ${text}`);
 * });
 * search('ca');
 * search('cancel');
 * // prints: searching for cancel
 */
export function exclusive<A extends unknown[], R, This = TaskScope>(
  fn: (this: This, ...args: A) => Steps<R>,
  options?: NoInfer<ExclusiveOptions<A, CallerThis<This>>>,
): (this: CallerThis<This>, ...args: A) => CPromise<Awaited<R>>;
export function exclusive<A extends unknown[], R, This = TaskScope>(
  fn: (this: This, ...args: A) => R,
  options?: NoInfer<ExclusiveOptions<A, CallerThis<This>>>,
): (this: CallerThis<This>, ...args: A) => CPromise<Returned<R>>;
export function exclusive(
  fn: unknown,
  options?: ExclusiveOptions<unknown[]>,
): (...args: unknown[]) => CPromise<unknown> {
  const { wait } = optionsOf(options);
  checkOptional(wait, 'wait', 'boolean');
  const runsByKey = new Map<unknown, Runs>();

  function leave(key: unknown, runs: Runs, scope: TaskScope): void {
    if (runs.latest === scope) runs.latest = runs.giveTurn = undefined;
    if (runs.begun === scope) {
      runs.giveTurn?.();
      runs.begun = runs.giveTurn = undefined;
    }
    if (!runs.latest && !runs.begun && runsByKey.get(key) === runs) runsByKey.delete(key);
  }

  function run(scope: TaskScope, call: Call): unknown {
    const runs = runsByKey.get(call.key) ?? {};
    const { latest: previous, latestRequest } = runs;
    // The run is on record before any user code is called, since that may make the next call itself.
    runsByKey.set(call.key, runs);
    runs.latest = scope;
    const end = leave.bind(undefined, call.key, runs, scope);
    runs.latestRequest = requestOf(scope, end);
    scope.defer(finish.bind(undefined, runs, scope, runs.latestRequest, end));
    if (previous) inRequest(latestRequest, () => replace(previous, scope));
    scope.throwIfCanceled();
    if (runs.begun) return afterCleanup(runs, scope, call);
    if (wait) runs.begun = scope;
    return call.invoke(scope);
  }

  return keyed(
    fn,
    options,
    () => undefined,
    call => Core.from(scope => run(scope, call), { label: call.label }),
  );
}
