// What the runtime takes from its host, apart from time (base/time) and async context (context.ts). All of it is taken
// at load time, so that a replaced global `Promise` cannot stall the scheduler.

interface NodeModules {
  async_hooks: typeof import('node:async_hooks');
  inspector: typeof import('node:inspector');
  url: typeof import('node:url');
  vm: typeof import('node:vm');
  process: { uptime(): number };
  stream: { addAbortSignal(signal: AbortSignal, stream: object): unknown };
  timers: { setImmediate: ((callback: () => void) => unknown) & { clock?: unknown } };
  worker_threads: { MessageChannel: typeof MessageChannel };
}

interface Host {
  AsyncLocalStorage?: NodeModules['async_hooks']['AsyncLocalStorage'];
  Cloudflare?: { compatibilityFlags?: Record<string, boolean> };
  navigator?: { userAgent?: string };
  process?: {
    getBuiltinModule?<N extends keyof NodeModules>(name: N): NodeModules[N] | undefined;
    versions?: { node?: string };
  };
}

/** The global object, with what only some hosts have. */
export const host = globalThis as Host;

/** Whether this is Cloudflare Workers, where each callback and each I/O object belongs to one request, and ends with it. */
export const isWorkerd = host.navigator?.userAgent === 'Cloudflare-Workers';

/** Whether a Worker has a compatibility flag, by its date or by name. */
export const hasWorkerFlag = (name: string): boolean => !!host.Cloudflare?.compatibilityFlags?.[name];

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
  return isWorkerd && name !== 'async_hooks' ? undefined : attempt(() => host.process?.getBuiltinModule?.(name));
}

const resolved = (async () => {})();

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

/** `Symbol.asyncDispose`, or what transpilers use on a host that lacks it. */
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose =
  Symbol.asyncDispose ?? (Symbol.for('Symbol.asyncDispose') as never);
