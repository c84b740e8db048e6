import type { CPromise } from '../../base/types.js';

/**
 * Options of `taskStore`.
 *
 * @example
 * const twoAtOnce: TaskStoreOptions = { mode: 'queue', concurrency: 2 };
 * const uploads = taskStore((name: string) => CPromise.delay(10, name), twoAtOnce);
 * for (const name of ['a', 'b', 'c']) uploads.fire(name);
 * console.log(uploads.getState().queued);
 * // prints: 1
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- options that are written apart must fit any function
export interface TaskStoreOptions<A extends unknown[] = any[]> {
  /**
   * What a call does while another runs.
   * - `'restart'`, the default, cancels that one and starts at once.
   * - `'drop'` starts nothing, and gives the promise of that one.
   * - `'queue'` waits its turn.
   * - `'keepLatest'` waits, and cancels the call that was waiting.
   */
  mode?: 'restart' | 'drop' | 'queue' | 'keepLatest' | undefined;
  /** How many calls run at once, by default 1. It is only for the mode `'queue'`. */
  concurrency?: number | undefined;
  /**
   * Tells by their arguments which calls belong together, such as the saves of one document. The mode and `concurrency`
   * hold for each key by itself, and the state is that of all calls.
   */
  key?: ((...args: A) => unknown) | undefined;
  /** A time limit for each run, counted from its start. */
  timeout?: number | undefined;
  /** The `grace` of each run. */
  grace?: number | undefined;
  /** Progress changes the state at most once in this many milliseconds. By default 50. */
  throttle?: number | undefined;
  /** Shows each result as it comes, and keeps it while later calls are pending, and if they are canceled. */
  keepPrevious?: boolean | undefined;
  /** Cancels all calls, and what finished runs have left running. Once it has aborted, nothing starts. */
  signal?: AbortSignal | null | undefined;
  /** The name of each call. By default it is that of the function. */
  label?: string | undefined;
}

/**
 * How the calls stand: pending while any runs or waits, and then the outcome of the one that was made last. In a queue,
 * or with keys, the failure of an earlier one goes before that. `Kept` is what an earlier call may have left in `value`.
 *
 * @example
 * const toText = (state: TaskStoreState<number>) => (state.status === 'fulfilled' ? state.value : state.status);
 * const count = taskStore(() => CPromise.delay(10, 42));
 * await count.run();
 * console.log(toText(count.getState()));
 * // prints: 42
 */
export type TaskStoreState<T, Kept = never> = {
  /** From 0 to 1. In a queue, or with keys, it is the mean of the calls since the store was last at rest. */
  progress: number;
  /** How many calls run. One that cleans up counts, unless a restart or a reset has given it up. */
  running: number;
  /** How many calls wait for their turn. */
  queued: number;
} & (
  | { status: 'idle' | 'pending' | 'canceled'; value: Kept | undefined; error: undefined }
  | { status: 'fulfilled'; value: T; error: undefined }
  | { status: 'rejected'; value: undefined; error: unknown }
);

/**
 * What `taskStore` gives: a function to call, and the state of its calls. The members can be destructured.
 *
 * @example
 * const search: TaskStore<[text: string], string> = taskStore((text: string) => CPromise.delay(200, text));
 * search.fire('ca');
 * search.reset();
 * console.log(search.getState().status);
 * // prints: idle
 */
export interface TaskStore<A extends unknown[], T, Kept = never> {
  /** Makes a call, and gives its promise. A failure shows in `error` or goes to `onError`, so it need not be caught. */
  run: (...args: A) => CPromise<T>;
  /**
   * `run` for forms, transitions and event handlers. The call belongs to the store, and not to the task that makes it.
   * Its native promise fulfills when the call ends, however it ends.
   */
  fire: (...args: A) => Promise<void>;
  /** Cancels the calls that run or wait, and tells whether that took effect on any. */
  cancel: (reason?: unknown) => boolean;
  /** Cancels them too, and makes the state idle at once. */
  reset: () => void;
  /** The state, as a frozen object that is replaced at each change. */
  getState: () => Readonly<TaskStoreState<T, Kept>>;
  /** Calls `listener` with the state now, and at each change. Gives the function that ends that. */
  subscribe: (listener: (state: Readonly<TaskStoreState<T, Kept>>) => unknown) => () => void;
}
