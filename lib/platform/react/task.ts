import { useInsertionEffect, useRef, useState } from 'react';
import { checkOptional } from '../../base/checks/arguments.js';
import { EACH_RUN, type Refusals } from '../../base/checks/options.js';
import { type StoreHost, storeSettingsOf } from '../../base/checks/store-settings.js';
import { nextMicrotask } from '../../base/host/globals.js';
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
import { Unrendered } from './unrendered.js';

/**
 * Options of `useTask`. A call takes those of the render in which it is made, but `mode` and `concurrency` stay those of the first render.
 *
 * @example
 * const onlyOnce: UseTaskOptions = { mode: 'drop', timeout: 10_000, throwOnError: true };
 *
 * function* charge() {
 *   const response = yield* cpFetch('/pay', { method: 'POST' });
 *   const answer = yield* response.text();
 *   if (!response.ok) throw new Error(answer);
 * }
 *
 * export default function Pay() {
 *   const { fire } = useTask(() => CPromise.commit(charge), onlyOnce);
 *   return <button onClick={() => fire()}>Pay</button>;
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- options that are written apart must fit any function
export interface UseTaskOptions<A extends unknown[] = any[]> extends Omit<TaskStoreOptions<A>, 'signal'> {
  /** Gives the failure that would show in `error` to the nearest error boundary. */
  throwOnError?: boolean | undefined;
}

type Keeping<A extends unknown[]> = UseTaskOptions<A> & { keepPrevious: boolean | undefined };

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
type CreateStore = (fn: unknown, options: unknown, host: StoreHost) => TaskStore<unknown[], unknown>;

/**
 * Gives functions that call `fn` and cancel it, and the state of the calls: a `taskStore` that lives as long as the
 * component. After an unmount, new calls start nothing. Those that `'queue'` or `'keepLatest'` has accepted still run
 * to their end, and any others are canceled.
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
  options: NoInfer<Keeping<A>>,
): TaskState<Awaited<T>, Awaited<T>> & TaskControls<A, Awaited<T>>;
export function useTask<A extends unknown[], R>(
  fn: (this: TaskScope, ...args: A) => R,
  options: NoInfer<Keeping<A>>,
): TaskState<Returned<R>, Returned<R>> & TaskControls<A, Returned<R>>;
export function useTask<A extends unknown[], T>(
  fn: (this: TaskScope, ...args: A) => Steps<T>,
  options?: NoInfer<UseTaskOptions<A>>,
): TaskState<Awaited<T>> & TaskControls<A, Awaited<T>>;
export function useTask<A extends unknown[], R>(
  fn: (this: TaskScope, ...args: A) => R,
  options?: NoInfer<UseTaskOptions<A>>,
): TaskState<Returned<R>> & TaskControls<A, Returned<R>>;
export function useTask(fn: unknown, options?: UseTaskOptions): State & TaskControls<unknown[], unknown> {
  const settings = storeSettingsOf(fn, options, FOR_HOOK);
  const { mode, concurrency, throwOnError } = options ?? {};
  checkOptional(throwOnError, 'throwOnError', 'boolean');

  const lifetime = useLifetime();
  // With `useSyncExternalStore`, each report of progress would make React begin a transition's render again.
  const [changed, setChanged] = useState<State>();
  const [unrendered] = useState(() => new Unrendered());
  const rendered = useRef({ settings, changed });
  // This runs before any other effect, so that a call made by one sees this render's `fn`.
  useInsertionEffect(() => {
    rendered.current = { settings, changed };
    if (changed) unrendered.afterRender(changed);
  });

  const [{ idle, controls, windUp }] = useState(() => {
    // These modes are for writes, which must not be lost because the user has moved on.
    const outlivesUnmount = mode === 'queue' || mode === 'keepLatest';
    const { getState, subscribe, ...controls } = (taskStore as CreateStore)(
      fn,
      { mode, concurrency },
      {
        settings: () => ({ ...rendered.current.settings, signal: lifetime.signalFor(outlivesUnmount) }),
        beforeFailure: (state, report) => unrendered.add(state, report),
      },
    );
    function windUp(): void {
      unrendered.reportAll();
      // By now that stops only what the runs have left running.
      if (getState().status !== 'pending') lifetime.endLasting();
    }
    const idle = getState();
    subscribe(state => {
      if (state === idle) return;
      unrendered.afterChange(state);
      setChanged(state);
      nextMicrotask(() => {
        if (lifetime.isUnmounted) windUp();
        // React holds back what is set inside an action or a transition, until that ends. This is outside it.
        else if (state === getState() && state !== rendered.current.changed) setChanged(state);
      });
    });
    return { idle, controls, windUp };
  });
  // StrictMode makes a second store and drops it, so this cannot be done there.
  useInsertionEffect(() => void (lifetime.onUnmount = windUp), [lifetime, windUp]);

  const state = changed ?? idle;
  if (throwOnError && state.status === 'rejected') {
    unrendered.afterRender(state);
    throw state.error;
  }
  return { ...state, ...controls };
}
