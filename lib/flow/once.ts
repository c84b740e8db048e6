import { check } from '../base/check.js';
import type { CPromise } from '../base/types.js';
import { Core } from '../core/surface/index.js';

/** The part of an `EventTarget` that `once` uses. */
export interface EventTargetLike {
  addEventListener(event: string, listener: (event: Event) => void): void;
  removeEventListener(event: string, listener: (event: Event) => void): void;
}

/** The part of an `EventEmitter` that `once` uses. */
export interface EventEmitterLike {
  on(event: string, listener: () => void): unknown;
  removeListener(event: string, listener: () => void): unknown;
}

/**
 * Waits for one event, and removes its listeners however it ends. An `EventTarget` gives the event.
 * An `EventEmitter` gives the array of arguments, as Node's `events.once` does, and its `error`
 * event is a rejection.
 *
 * @example
 * const [socket] = yield* once<[Socket]>(server, 'connection');
 */
export function once<A extends unknown[] = unknown[]>(target: EventEmitterLike, event: string | symbol): CPromise<A>;
export function once<E = Event>(target: EventTargetLike, event: string): CPromise<E>;
export function once(target: EventTargetLike | EventEmitterLike, event: string | symbol): CPromise<unknown> {
  type Subscribe = (event: string | symbol, listener: (...args: unknown[]) => void) => void;
  const methods = target as Partial<Record<keyof EventTargetLike | keyof EventEmitterLike, Subscribe>> | undefined;
  const isEmitter = typeof methods?.on === 'function' && typeof methods.removeListener === 'function';
  const add = isEmitter ? methods.on : methods?.addEventListener;
  const remove = isEmitter ? methods.removeListener : methods?.removeEventListener;
  check(add && remove, 'target', 'an EventTarget or an EventEmitter', target);
  check(typeof event === 'string' || (isEmitter && typeof event === 'symbol'), 'event', 'the name of an event', event);

  return new Core(
    (resolve, reject, { onCancel }) => {
      const listeners = new Map<string | symbol, (...args: unknown[]) => void>();
      const removeAll = (): void => listeners.forEach((listener, name) => remove.call(target, name, listener));
      if (isEmitter) {
        listeners.set('error', error => {
          removeAll();
          reject(error);
        });
      }
      listeners.set(event, (...args) => {
        removeAll();
        resolve(isEmitter ? args : args[0]);
      });
      listeners.forEach((listener, name) => add.call(target, name, listener));
      onCancel(removeAll);
    },
    { label: `once ${String(event)}` },
  );
}
