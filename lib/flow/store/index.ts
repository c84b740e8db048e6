import { type StoreSettings, storeSettingsOf } from '../../base/checks/store-settings.js';
import { NativePromise } from '../../base/host/globals.js';
import type { CPromise, Returned, Steps, TaskScope } from '../../base/types.js';
import { whenSettled } from '../../core/lowlevel.js';
import { Board } from './board.js';
import { Call } from './call.js';
import { Turns } from './turns.js';
import type { TaskStore, TaskStoreOptions } from './types.js';

type Keeping = TaskStoreOptions & { keepPrevious: boolean | undefined };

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
  options: Keeping,
): TaskStore<A, Awaited<T>, Awaited<T>>;
export function taskStore<A extends unknown[], R>(
  fn: (this: TaskScope, ...args: A) => R,
  options: Keeping,
): TaskStore<A, Returned<R>, Returned<R>>;
export function taskStore<A extends unknown[], T>(
  fn: (this: TaskScope, ...args: A) => Steps<T>,
  options?: TaskStoreOptions,
): TaskStore<A, Awaited<T>>;
export function taskStore<A extends unknown[], R>(
  fn: (this: TaskScope, ...args: A) => R,
  options?: TaskStoreOptions,
): TaskStore<A, Returned<R>>;
// `latest` is not published. Through it `useTask` gives the function and the options of its latest render.
export function taskStore(
  fn: unknown,
  options?: TaskStoreOptions,
  latest?: () => StoreSettings,
): TaskStore<unknown[], unknown, unknown> {
  const fixed = storeSettingsOf(fn, options);
  const settings = latest ?? (() => fixed);
  const board = new Board(settings);
  const turns = new Turns(fixed, board);

  function afterEnd(call: Call): void {
    board.change(() => {
      board.end(call);
      turns.leave(call);
    });
  }

  function run(...args: unknown[]): CPromise<unknown> {
    const joined = turns.join();
    if (joined) return joined.task;
    const call = new Call(args, settings, afterEnd);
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
    const task = run(...args);
    return new NativePromise(resolve => (task.isPending ? whenSettled(task, resolve) : resolve()));
  }

  return {
    run,
    fire,
    cancel: reason => board.change(() => turns.cancel(reason)),
    reset: () =>
      board.change(() => {
        board.reset();
        turns.cancel(undefined);
      }),
    getState: () => board.subscribers.value,
    subscribe: listener => board.subscribers.subscribe(listener),
  };
}
