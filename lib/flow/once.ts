import type { CPromise } from '../base/types.js';
import { warnOfIgnored } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import { listeningTo } from './events.js';

/** The part of an `EventTarget` that `once` and `on` use. */
export interface EventTargetLike {
  addEventListener(event: string, listener: (event: Event) => void): void;
  removeEventListener(event: string, listener: (event: Event) => void): void;
}

/** The part of an `EventEmitter` that `once` and `on` use. */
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
export function once(
  target: EventTargetLike | EventEmitterLike,
  event: string | symbol,
  options?: unknown,
): CPromise<unknown> {
  const { start, stop } = listeningTo(target, event);
  warnOfIgnored('once', options, undefined, 'CPromise.from(() => once(…), {})');
  return new Core(
    (resolve, reject, { onCancel }) => {
      start(
        value => (stop(), resolve(value)),
        error => (stop(), reject(error)),
      );
      onCancel(stop);
    },
    { label: `once ${String(event)}` },
  );
}
