// One way to listen to an `EventTarget` or an `EventEmitter`.
import { check } from '../base/checks/arguments.js';

type Listener = (...args: unknown[]) => void;
type Subscribe = (event: string | symbol, listener: Listener) => void;
type Methods = Partial<Record<'on' | 'removeListener' | 'addEventListener' | 'removeEventListener', Subscribe>>;

/** The listeners for one event. A target may call one as it is added, so `stop` is there before `start`. */
export interface Listening {
  /** An emitter's event is the array of its arguments. */
  start(onEvent: (event: unknown) => void, onError: (error: unknown) => void): void;
  stop: () => void;
}

/** Checks the arguments of `once` and `on`. It adds no listener yet. */
export function listeningTo(target: unknown, event: string | symbol): Listening {
  const methods = target as Methods | undefined;
  const isEmitter = typeof methods?.on === 'function' && typeof methods.removeListener === 'function';
  const add = isEmitter ? methods.on : methods?.addEventListener;
  const remove = isEmitter ? methods.removeListener : methods?.removeEventListener;
  check(add && remove, 'target', 'an EventTarget or an EventEmitter', target);
  check(typeof event === 'string' || (isEmitter && typeof event === 'symbol'), 'event', 'the name of an event', event);

  const listeners = new Map<string | symbol, Listener>();
  return {
    start(onEvent, onError) {
      if (isEmitter) listeners.set('error', onError);
      listeners.set(event, (...args) => onEvent(isEmitter ? args : args[0]));
      listeners.forEach((listener, name) => add.call(target, name, listener));
    },
    stop: () => listeners.forEach((listener, name) => remove.call(target, name, listener)),
  };
}
