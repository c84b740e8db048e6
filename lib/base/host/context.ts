// The async context of `AsyncLocalStorage`. All tasks share one run queue, so each must carry its own.
import { attempt, hasWorkerFlag, host, nodeModule } from './globals.js';

/** An async context, as `AsyncLocalStorage` sees it. */
export interface Context {
  runInAsyncScope<A extends unknown[], R>(fn: (...args: A) => R, thisArg: undefined, ...args: A): R;
}

const hooks = nodeModule('async_hooks');

// Node's own default for the options has no prototype, which makes it slow to read.
const NO_OPTIONS = {};

const TaskContext = attempt(() => {
  // Node 24 changes the class of its contexts at the first read of this. After our first task, that would slow all others.
  void hooks!.AsyncLocalStorage;
  class TaskContext extends hooks!.AsyncResource {
    constructor() {
      super('CPromise', NO_OPTIONS);
    }

    /** Tools that look for open handles, as Jest does, would otherwise take it for one. */
    hasRef(): boolean {
      return false;
    }
  }
  new TaskContext();
  return TaskContext;
});

/** Edge runtimes have the class as a global, which a program may also set after the load. */
function snapshot(): Context | null {
  const run = attempt(() => host.AsyncLocalStorage!.snapshot());
  return run ? { runInAsyncScope: (fn, _, ...args) => run(fn, ...args) } : null;
}

/** The caller's async context, on hosts that have one. `work` is the task or the link that is to run in it. */
export let captureContext: (work?: object) => Context | null = () =>
  TaskContext !== undefined ? new TaskContext() : host.AsyncLocalStorage ? snapshot() : null;

/** A new `AsyncLocalStorage`, on hosts that have that. */
export function createStorage<T>(): import('node:async_hooks').AsyncLocalStorage<T> | null {
  return attempt(() => new (hooks ?? host).AsyncLocalStorage!<T>()) ?? null;
}

/** From now on, each context also carries what `valueFor` gives. Gives what reads that, on hosts where it can be done. */
export function carryInContexts<T>(valueFor: (work?: object) => T): (() => T | undefined) | undefined {
  const storage = createStorage<T>();
  if (!storage) return;
  const capture = captureContext;
  captureContext = work => storage.run(valueFor(work), capture);
  return () => storage.getStore();
}

/** Whether the host has `AsyncLocalStorage`, and gives us no way to reach it. */
export function isContextLost(): boolean {
  return (
    !!(hasWorkerFlag('nodejs_als') || hasWorkerFlag('nodejs_compat') || host.process?.versions?.node) &&
    !captureContext()
  );
}
