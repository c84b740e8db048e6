// What the runtime takes from its host. All of it is taken at load time, so that fake timers or a
// replaced global `Promise` cannot stall the scheduler.

/** An async context, as `AsyncLocalStorage` sees it. */
export interface Context {
  runInAsyncScope<A, R>(fn: (argument: A) => R, thisArg: undefined, argument: A): R;
}

interface Host {
  setImmediate?: (callback: () => void) => unknown;
  MessageChannel?: typeof MessageChannel;
  process?: {
    getBuiltinModule?(
      name: string,
    ): { AsyncResource: new (type: string, triggerAsyncId: number) => Context } | undefined;
  };
}

const host = globalThis as Host;
const { setImmediate, MessageChannel: Channel } = host;
const realSetTimeout = setTimeout;
const AsyncResource = host.process?.getBuiltinModule?.('async_hooks')?.AsyncResource;
const resolved = (async () => {})();

/** The engine's own `Promise`, whatever the global of that name is. */
export const NativePromise = resolved.constructor as PromiseConstructor;

/** The engine's own `then`. */
export const nativeThen = NativePromise.prototype.then;

/** The real clock, in milliseconds. */
export const now = performance.now.bind(performance);

/** Does nothing. */
export function noop(): void {}

/** Calls back in a microtask. */
export function nextMicrotask(callback: () => void): void {
  void resolved.then(callback);
}

/** Calls back once the event loop has turned. */
export function nextTurn(callback: () => void): void {
  if (setImmediate) setImmediate(callback);
  else if (Channel) {
    // Browsers hold a nested setTimeout back for 4 ms, but not a message.
    const { port1, port2 } = new Channel();
    port1.addEventListener('message', () => {
      port1.close();
      callback();
    });
    port1.start();
    port2.postMessage(0);
  } else realSetTimeout(callback);
}

/** The caller's async context, on hosts that have one. */
export function captureContext(): Context | null {
  // `AsyncLocalStorage` has no use for a trigger id, and looking one up costs a twelfth of a short task.
  return AsyncResource ? new AsyncResource('CPromise', 0) : null;
}
