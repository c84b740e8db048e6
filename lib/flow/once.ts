import { limitsOf, withDefaults } from '../base/checks/options.js';
import type { CPromise, Options } from '../base/types.js';
import { Core } from '../core/surface/index.js';
import { listeningTo } from './events.js';

/**
 * The part of an `EventTarget` that `once` and `on` use.
 *
 * @example
 * const nextClick = (button: EventTargetLike) => once(button, 'click');
 * const button = new EventTarget();
 * nextClick(button).then(event => console.log(event.type));
 * button.dispatchEvent(new Event('click'));
 * // prints: click
 */
export interface EventTargetLike {
  addEventListener(event: string, listener: (event: Event) => void): void;
  removeEventListener(event: string, listener: (event: Event) => void): void;
}

/**
 * The part of an `EventEmitter` that `once` and `on` use.
 *
 * @example
 * import { Readable } from 'node:stream';
 * const closing = (source: EventEmitterLike) => once(source, 'close');
 * await closing(Readable.from(['a']).resume());
 */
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
 * import { EventEmitter } from 'node:events';
 * const inbox = new EventEmitter();
 * setTimeout(() => inbox.emit('message', 'hello'), 10);
 * const [message] = await once<[string]>(inbox, 'message').timeout(5000);
 * console.log(message);
 * // prints: hello
 */
export function once<A extends unknown[] = unknown[]>(
  target: EventEmitterLike,
  event: string | symbol,
  options?: Options,
): CPromise<A>;
export function once<E = Event>(target: EventTargetLike, event: string, options?: Options): CPromise<E>;
export function once(
  target: EventTargetLike | EventEmitterLike,
  event: string | symbol,
  options?: Options,
): CPromise<unknown> {
  const { start, stop } = listeningTo(target, event);
  return new Core(
    (resolve, reject, { onCancel }) => {
      start(
        value => (stop(), resolve(value)),
        error => (stop(), reject(error)),
      );
      onCancel(stop);
    },
    withDefaults(limitsOf(options), { label: `once ${String(event)}` }),
  );
}
