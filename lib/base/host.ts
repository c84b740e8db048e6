// What the runtime takes from its host, apart from time (clock.ts). All of it is taken at load time, so that
// a replaced global `Promise` cannot stall the scheduler.

/** An async context, as `AsyncLocalStorage` sees it. */
export interface Context {
  runInAsyncScope<A extends unknown[], R>(fn: (...args: A) => R, thisArg: undefined, ...args: A): R;
}

interface NodeModules {
  async_hooks: { AsyncResource: new (type: string, triggerAsyncId?: number) => Context };
  inspector: typeof import('node:inspector');
  url: typeof import('node:url');
  vm: typeof import('node:vm');
  process: { uptime(): number };
  timers: { setImmediate: ((callback: () => void) => unknown) & { clock?: unknown } };
  worker_threads: { MessageChannel: typeof MessageChannel };
}

interface Host {
  Cloudflare?: { compatibilityFlags?: Record<string, boolean> };
  navigator?: { userAgent?: string };
  process?: { getBuiltinModule?<N extends keyof NodeModules>(name: N): NodeModules[N] | undefined };
}

const host = globalThis as Host;

/** Whether this is Cloudflare Workers, where each callback and each I/O object belongs to one request, and ends with it. */
export const isWorkerd = host.navigator?.userAgent === 'Cloudflare-Workers';

/** Whether a Worker has a compatibility flag, by its date or by name. */
export function hasWorkerFlag(name: string): boolean {
  return !!host.Cloudflare?.compatibilityFlags?.[name];
}

/** Gives what `use` gives, or nothing if it throws. A sandbox may have a function of the host that refuses every call. */
export function attempt<R>(use: () => R): R | undefined {
  try {
    return use();
  } catch {
    return;
  }
}

/** A module of Node, on hosts that have the real thing. Most of workerd's are only stand-ins. */
export function nodeModule<N extends keyof NodeModules>(name: N): NodeModules[N] | undefined {
  return isWorkerd && name !== 'async_hooks' ? undefined : host.process?.getBuiltinModule?.(name);
}

const AsyncResource = nodeModule('async_hooks')?.AsyncResource;
const TaskContext =
  AsyncResource &&
  class extends AsyncResource {
    constructor() {
      super('CPromise', triggerAsyncId);
    }

    /** Tools that look for open handles, as Jest does, would otherwise take it for one. */
    hasRef(): boolean {
      return false;
    }
  };
const resolved = (async () => {})();

// `AsyncLocalStorage` has no use for a trigger id, and looking one up costs a twelfth of a short task.
let triggerAsyncId: number | undefined = 0;
try {
  captureContext();
} catch {
  // Workerd refuses to be given one.
  triggerAsyncId = undefined;
}

/** The engine's own `Promise`, whatever the global of that name is. */
export const NativePromise = resolved.constructor as PromiseConstructor;

/** The engine's own `then`. */
export const nativeThen = NativePromise.prototype.then;

/** Does nothing. */
export function noop(): void {}

/** Calls back in a microtask. Unlike `queueMicrotask`, no fake clock takes it over. */
export function nextMicrotask(callback: () => void): void {
  void resolved.then(callback);
}

/** The caller's async context, on hosts that have one. */
export function captureContext(): Context | null {
  return TaskContext !== undefined ? new TaskContext() : null;
}

/** `Symbol.asyncDispose`, or what transpilers use on a host that lacks it. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose =
  Symbol.asyncDispose ?? (Symbol.for('Symbol.asyncDispose') as never);
