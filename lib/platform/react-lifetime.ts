import { CPromise, E_REASON_TIMEOUT, E_REASON_UNMOUNTED } from '../index.js';

/** Whether `error` is a cancel, and not a timeout. */
export function isPlainCancel(error: unknown): boolean {
  return CPromise.isCanceledError(error) && error.code !== E_REASON_TIMEOUT;
}

/** Hands a failure that no component can show to `onError`. */
export function reportFailure(error: unknown): void {
  if (!isPlainCancel(error)) CPromise.configure({}).onError(error);
}

/** The tasks of one component. StrictMode may mount it again after an unmount. */
export class Lifetime {
  #controller = new AbortController();
  isMounted = true;

  /** The signal for a task that starts now. */
  get signal(): AbortSignal {
    // On a second mount, children start their tasks just before this component hears of it.
    if (!this.isMounted) queueMicrotask(() => this.isMounted || this.unmount());
    return this.#controller.signal;
  }

  mount(): void {
    this.isMounted = true;
  }

  unmount(): void {
    const controller = this.#controller;
    this.#controller = new AbortController();
    this.isMounted = false;
    controller.abort(E_REASON_UNMOUNTED);
  }
}
