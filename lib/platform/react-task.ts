import { useEffect, useInsertionEffect, useRef, useState } from 'react';
import { checkDuration, checkFunction, optionsOf } from '../core/check.js';
import { checkWork } from '../core/kinds.js';
import { CPromise, type Returned, type Steps, type TaskScope } from '../index.js';
import { isPlainCancel, Lifetime, reportFailure } from './react-lifetime.js';

/** Options of `useTask`. */
export interface UseTaskOptions {
  /** A time limit for each run. */
  timeout?: number | undefined;
  /** At most one render for progress in this many milliseconds. By default 50. */
  throttle?: number | undefined;
}

/** How the latest run stands. */
export type TaskState<T> = { progress: number } & (
  | { status: 'idle' | 'pending' | 'canceled'; value: undefined; error: undefined }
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
  options?: UseTaskOptions,
): TaskState<Awaited<T>> & TaskControls<A, Awaited<T>>;
export function useTask<A extends unknown[], R>(
  fn: (this: TaskScope, ...args: A) => R,
  options?: UseTaskOptions,
): TaskState<Returned<R>> & TaskControls<A, Returned<R>>;
export function useTask(fn: unknown, options?: UseTaskOptions): TaskState<unknown> & TaskControls<unknown[], unknown> {
  const { timeout = Infinity, throttle = 50 } = optionsOf(options);
  checkFunction(fn, 'fn');
  checkWork(fn, 'fn');
  checkDuration(timeout, 'timeout');
  checkDuration(throttle, 'throttle');

  const [state, setState] = useState<TaskState<unknown>>(IDLE);
  const given = useRef({ fn, timeout, throttle });
  // This runs before any other effect, so that a run started by one sees this render's `fn`.
  useInsertionEffect(() => void (given.current = { fn, timeout, throttle }));

  const [{ lifetime, run, cancel }] = useState(() => {
    const lifetime = new Lifetime();
    let latest: CPromise<unknown> | undefined;

    function run(...args: unknown[]): CPromise<unknown> {
      const { fn, timeout, throttle } = given.current;
      latest?.cancel();
      setState({ ...IDLE, status: 'pending' });
      const task = CPromise.run(fn as (...args: unknown[]) => Steps, { args, timeout, signal: lifetime.signal });
      const show = (change: object): unknown => latest === task && setState(shown => ({ ...shown, ...change }));
      latest = task;
      task
        .progress(progress => show({ progress }), { throttle })
        .then(
          value => show({ status: 'fulfilled', value }),
          error => {
            const isShown = latest === task && lifetime.isMounted;
            if (isPlainCancel(error)) show({ status: 'canceled' });
            else if (isShown) show({ status: 'rejected', error });
            else reportFailure(error);
          },
        );
      return task;
    }

    return { lifetime, run, cancel: (reason?: unknown) => latest?.cancel(reason) ?? false };
  });

  useEffect(() => {
    lifetime.mount();
    return () => lifetime.unmount();
  }, [lifetime]);

  return { ...state, run, cancel };
}
