import { type StoreHost, storeSettingsOf } from '../../base/checks/store-settings.js';
import { NativePromise } from '../../base/host/globals.js';
import type { CPromise, Returned, Steps, TaskScope } from '../../base/types.js';
import { whenSettled } from '../../core/lowlevel.js';
import { Board } from './board.js';
import { Call } from './call.js';
import { Turns } from './turns.js';
import type { TaskStore, TaskStoreOptions } from './types.js';

type Keeping<A extends unknown[]> = TaskStoreOptions<A> & { keepPrevious: boolean | undefined };

/**
 * Makes a store for a user interface: functions that call `fn` and cancel it, and a state that tells how the calls
 * stand. `mode` says what a call does while another runs. `fn` gets the arguments of the call, and its scope as `this`.
 *
 * @example
 * const save = taskStore(function* (text: string) {
 *   return yield* CPromise.delay(10, `saved ${text}`);
 * }, { mode: 'drop' });
 *
 * save.subscribe(({ status, value }) => console.log(value ?? status));
 * save.fire('the note');
 * // prints: idle
 * // prints: pending
 * // prints: saved the note
 */
export function taskStore<A extends unknown[], T>(
  fn: (this: TaskScope, ...args: A) => Steps<T>,
  options: NoInfer<Keeping<A>>,
): TaskStore<A, Awaited<T>, Awaited<T>>;
export function taskStore<A extends unknown[], R>(
  fn: (this: TaskScope, ...args: A) => R,
  options: NoInfer<Keeping<A>>,
): TaskStore<A, Returned<R>, Returned<R>>;
export function taskStore<A extends unknown[], T>(
  fn: (this: TaskScope, ...args: A) => Steps<T>,
  options?: NoInfer<TaskStoreOptions<A>>,
): TaskStore<A, Awaited<T>>;
export function taskStore<A extends unknown[], R>(
  fn: (this: TaskScope, ...args: A) => R,
  options?: NoInfer<TaskStoreOptions<A>>,
): TaskStore<A, Returned<R>>;
// `host` is not published.
export function taskStore(
  fn: unknown,
  options?: TaskStoreOptions,
  host?: StoreHost,
): TaskStore<unknown[], unknown, unknown> {
  const fixed = storeSettingsOf(fn, options);
  const board = new Board(fixed, host);
  const turnsByKey = new Map<unknown, Turns>();

  function turnsOf(key: unknown): Turns {
    const known = turnsByKey.get(key);
    if (known) return known;
    // A store with no keys keeps its turns. A replaced run may end when its key has other turns already.
    const forget = (): unknown => key !== undefined && turnsByKey.get(key) === turns && turnsByKey.delete(key);
    const turns = new Turns(fixed, board, forget);
    turnsByKey.set(key, turns);
    return turns;
  }

  function afterEnd(call: Call, turns: Turns): void {
    board.change(() => {
      board.end(call);
      turns.leave(call);
    });
  }

  function makeCall(args: unknown[], isOwned: boolean): CPromise<unknown> {
    const settings = host?.settings() ?? fixed;
    const { key: keyOf } = settings;
    const key = keyOf?.(...(args as never[]));
    const turns = turnsOf(key);
    const joined = turns.join(isOwned);
    if (joined) {
      if (!isOwned) joined.hold();
      return joined.task;
    }
    const call = new Call({ args, key, settings, isOwned }, ended => afterEnd(ended, turns));
    if (!isOwned) call.hold();
    const startsNow = board.change(() => {
      board.add(call);
      call.watch();
      return !call.outcome && turns.enter(call);
    });
    // The cleanup before it, or a subscriber, may have canceled it by now.
    if (startsNow) call.start?.();
    return call.task;
  }

  function fire(...args: unknown[]): Promise<void> {
    const task = makeCall(args, false);
    return new NativePromise(resolve => (task.isPending ? whenSettled(task, resolve) : resolve()));
  }

  function cancelAll(reason: unknown): boolean {
    // A cancel handler may make a call, which is to go on.
    const calls = [...turnsByKey.values()].flatMap(turns => turns.giveUp());
    return calls.filter(scope => scope.cancel(reason)).length > 0;
  }

  return {
    run: (...args) => makeCall(args, true),
    fire,
    cancel: reason => board.change(() => cancelAll(reason)),
    reset: () =>
      board.change(() => {
        board.reset();
        cancelAll(undefined);
      }),
    getState: () => board.subscribers.value,
    subscribe: (listener, invalidate?: unknown) => board.subscribers.subscribe(listener, invalidate),
  };
}
