import { useInsertionEffect, useRef, useState } from 'react';
import { checkOptional } from '../../base/checks/arguments.js';
import { EACH_RUN, type Refusals } from '../../base/checks/options.js';
import { type StoreSettings, storeSettingsOf } from '../../base/checks/store-settings.js';
import { nextMicrotask } from '../../base/host/globals.js';
import { reportError } from '../../core/lowlevel.js';
import {
  type Returned,
  type Steps,
  type TaskScope,
  type TaskStoreState,
  type TaskStore,
  taskStore,
  type TaskStoreOptions,
} from '../../index.js';
import { useLifetime } from './lifetime.js';

/**
 * Options of `useTask`. `mode` and `concurrency` stay those of the first render.
 *
 * @example
 * const onlyOnce: UseTaskOptions = { mode: 'drop', timeout: 10_000, throwOnError: true };
 *
 * export default function Pay() {
 *   const { fire } = useTask(() => cpFetch('/pay', { method: 'POST' }), onlyOnce);
 *   return <button onClick={() => fire()}>Pay</button>;
 * }
 */
export interface UseTaskOptions extends Omit<TaskStoreOptions, 'signal'> {
  /** Gives the failure that would show in `error` to the nearest error boundary. */
  throwOnError?: boolean | undefined;
}

type Keeping = UseTaskOptions & { keepPrevious: boolean | undefined };

/**
 * The state that `useTask` gives.
 *
 * @example
 * const Status = ({ state }: { state: TaskState<string> }) => <output>{state.value ?? state.status}</output>;
 *
 * export default function Greeting() {
 *   return <Status state={useTask(() => CPromise.delay(10, 'Hello'))} />;
 * }
 */
export type TaskState<T, Kept = never> = TaskStoreState<T, Kept>;

/**
 * The functions that `useTask` gives.
 *
 * @example
 * const Stop = ({ cancel }: TaskControls<[], void>) => <button onClick={() => cancel()}>Stop</button>;
 *
 * export default function Job() {
 *   return <Stop {...useTask(() => CPromise.delay(60_000))} />;
 * }
 */
export type TaskControls<A extends unknown[], T> = Pick<TaskStore<A, T>, 'run' | 'fire' | 'cancel' | 'reset'>;

const FOR_HOOK: Refusals = { signal: EACH_RUN.signal };

type State = TaskStoreState<unknown, unknown>;
type CreateStore = (fn: unknown, options: unknown, latest: () => StoreSettings) => TaskStore<unknown[], unknown>;

/**
 * Gives functions that call `fn` and cancel it, and the state of the calls: a `taskStore` that lives as long as the
 * component. An unmount cancels all calls, and after it nothing starts.
 *
 * @example
 * function* search(text: string) {
 *   const response = yield* cpFetch(`/search?q=${encodeURIComponent(text)}`);
 *   return yield* response.text();
 * }
 *
 * export default function Search() {
 *   const { fire, status, value } = useTask(search);
 *   return <label><input onChange={event => fire(event.target.value)} /> {value ?? status}</label>;
 * }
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
export function useTask(fn: unknown, options?: UseTaskOptions): State & TaskControls<unknown[], unknown> {
  const settings = storeSettingsOf(fn, options, FOR_HOOK);
  const { mode, concurrency, throwOnError } = options ?? {};
  checkOptional(throwOnError, 'throwOnError', 'boolean');

  const lifetime = useLifetime();
  // With `useSyncExternalStore`, each report of progress would make React begin a transition's render again.
  const [changed, setChanged] = useState<State>();
  const rendered = useRef({ settings, changed });
  // This runs before any other effect, so that a run started by one sees this render's `fn`.
  useInsertionEffect(() => void (rendered.current = { settings, changed }));

  const [{ idle, controls }] = useState(() => {
    const latest = (): StoreSettings => ({ ...rendered.current.settings, signal: lifetime.signal });
    const { getState, subscribe, ...controls } = (taskStore as CreateStore)(fn, { mode, concurrency }, latest);
    const idle = getState();
    subscribe(state => {
      if (state === idle) return;
      const wasMounted = lifetime.isMounted;
      setChanged(state);
      nextMicrotask(() => {
        if (lifetime.isMounted) {
          // React holds back what is set inside an action or a transition, until that ends. This is outside it.
          if (state === getState() && state !== rendered.current.changed) setChanged(state);
        } else if (!wasMounted && state.status === 'rejected') reportError(state.error);
      });
    });
    return { idle, controls };
  });

  const state = changed ?? idle;
  if (throwOnError && state.status === 'rejected') throw state.error;
  return { ...state, ...controls };
}
