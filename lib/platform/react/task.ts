import { useInsertionEffect, useRef, useState } from 'react';
import { checkBody, checkDuration, checkOptional, optionsOf } from '../../base/check.js';
import type { AnyFunction } from '../../base/kinds.js';
import { isPlainCancel } from '../../base/reasons.js';
import { reportError, warnOfIgnored } from '../../core/lowlevel.js';
import { CPromise, exclusive, type Returned, type Steps, type TaskScope } from '../../index.js';
import { useLifetime } from './lifetime.js';

/** Options of `useTask`. */
export interface UseTaskOptions {
  /** A time limit for each run. */
  timeout?: number | undefined;
  /** At most one render for progress in this many milliseconds. By default 50. */
  throttle?: number | undefined;
  /** Keeps the last value while the next run is pending, and if that is canceled. */
  keepPrevious?: boolean | undefined;
}

type Keeping = UseTaskOptions & { keepPrevious: boolean | undefined };

/** How the latest run stands. `Kept` is what an earlier run may have left in `value`. */
export type TaskState<T, Kept = never> = { progress: number } & (
  | { status: 'idle' | 'pending' | 'canceled'; value: Kept | undefined; error: undefined }
  | { status: 'fulfilled'; value: T; error: undefined }
  | { status: 'rejected'; value: undefined; error: unknown }
);

/** The functions that `useTask` gives. They stay the same from render to render. */
export interface TaskControls<A extends unknown[], T> {
  /** Starts a run, and cancels the one before. Its failure shows in `error`, so it need not be caught. */
  run: (...args: A) => CPromise<T>;
  /** Cancels the latest run, and tells whether that took effect. */
  cancel: (reason?: unknown) => boolean;
}

const IDLE = { status: 'idle', value: undefined, error: undefined, progress: 0 } as const;

/**
 * Runs `fn` on demand, and gives the state of the latest run. An unmount cancels it.
 *
 * @example
 * const { run, status, value } = useTask(function* (text: string) {
 *   const response = yield* cpFetch(`/search?q=${encodeURIComponent(text)}`);
 *   return yield* response.json();
 * });
 */
export function useTask<A extends unknown[], T>(
  fn: (this: TaskScope, ...args: A) => Steps<T>,
  options: Keeping,
): TaskState<Awaited<T>, Awaited<T>> & TaskControls<A, Awaited<T>>;
export function useTask<A extends unknown[], R>(
  fn: (this: TaskScope, ...args: A) => R,
  options: Keeping,
): TaskState<Returned<R>, Returned<R>> & TaskControls<A, Returned<R>>;
export function useTask<A extends unknown[], T>(
  fn: (this: TaskScope, ...args: A) => Steps<T>,
  options?: UseTaskOptions,
): TaskState<Awaited<T>> & TaskControls<A, Awaited<T>>;
export function useTask<A extends unknown[], R>(
  fn: (this: TaskScope, ...args: A) => R,
  options?: UseTaskOptions,
): TaskState<Returned<R>> & TaskControls<A, Returned<R>>;
export function useTask(
  fn: unknown,
  options?: UseTaskOptions,
): TaskState<unknown, unknown> & TaskControls<unknown[], unknown> {
  const { timeout = Infinity, throttle = 50, keepPrevious } = optionsOf(options);
  checkBody(fn, 'fn');
  checkDuration(timeout, 'timeout');
  checkDuration(throttle, 'throttle');
  checkOptional(keepPrevious, 'keepPrevious', 'boolean');
  warnOfIgnored('useTask', options, ['grace', 'concurrency'], 'useTask(task(fn, {}))');
  warnOfIgnored('useTask', options, ['signal'], 'CPromise.from(() => run(…), {})');

  const lifetime = useLifetime();
  const [state, setState] = useState<TaskState<unknown, unknown>>(IDLE);
  const given = useRef({ fn, timeout, throttle, keepPrevious });
  // This runs before any other effect, so that a run started by one sees this render's `fn`.
  useInsertionEffect(() => void (given.current = { fn, timeout, throttle, keepPrevious }));

  const [{ run, cancel }] = useState(() => {
    const start = exclusive(function (fn: AnyFunction, args: unknown[]) {
      return fn.apply(this, args);
    });
    let latest: CPromise<unknown> | undefined;
    let runCount = 0;

    function showOutcome(task: CPromise<unknown>, throttle: number): void {
      const show = (change: object): unknown => latest === task && setState(shown => ({ ...shown, ...change }));
      task
        .progress(progress => show({ progress }), { throttle })
        .then(
          value => show({ status: 'fulfilled', value }),
          error => {
            const isShown = latest === task && lifetime.isMounted;
            if (isPlainCancel(error)) show({ status: 'canceled' });
            else if (isShown) show({ status: 'rejected', value: undefined, error });
            else reportError(error);
          },
        );
    }

    function run(...args: unknown[]): CPromise<unknown> {
      const { fn, timeout, throttle, keepPrevious } = given.current;
      const number = ++runCount;
      setState(({ value }) => ({ ...IDLE, status: 'pending', value: keepPrevious ? value : undefined }));
      const task = start(fn, args).timeout(timeout).listen(lifetime.signal);
      if (fn.name) task.label(fn.name);
      // A run may start the next in its first step, and the caller may be the run that has just been canceled.
      if (number === runCount) latest = task;
      CPromise.detach(() => showOutcome(task, throttle));
      return task;
    }

    return { run, cancel: (reason?: unknown) => latest?.cancel(reason) ?? false };
  });

  return { ...state, run, cancel };
}
