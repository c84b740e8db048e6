import { cancelOfSignal } from '../base/cancels/echo.js';
import { checkCount } from '../base/checks/arguments.js';
import { limitsOf, optionsOf, withDefaults } from '../base/checks/options.js';
import { QueueFullError } from '../base/errors/queue-full.js';
import { noop } from '../base/host/globals.js';
import type { Options } from '../base/types.js';
import { look, mark, observer, stopOf } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import { listeningTo } from '../flow/events.js';
import type { EventEmitterLike, EventTargetLike } from '../flow/once.js';
import { type Failure, Mailbox } from './mailbox.js';
import { cutShortBy, reportUnreadFailure, streamOf } from './stream.js';
import type { CapacityOptions, Stream } from './types.js';

/**
 * Makes a stream of the events of what `once` takes, from this call on. It ends with an emitter's `error`, or with a
 * `QueueFullError` past `capacity` unread events (by default 10,000). The listeners go when the reader leaves, or when
 * the task that calls this is canceled or fails. A `timeout` or a `signal` ends it too, with that error.
 *
 * @example
 * import { EventEmitter } from 'node:events';
 * const socket = new EventEmitter();
 * const messages = on<[string]>(socket, 'message');
 * socket.emit('message', 'hello');
 * await forEach(messages, ([message]) => console.log(message)).timeout(200).canceled();
 * // prints: hello
 */
export function on<A extends unknown[] = unknown[]>(
  target: EventEmitterLike,
  event: string | symbol,
  options?: CapacityOptions & Options,
): Stream<A>;
export function on<E = Event>(target: EventTargetLike, event: string, options?: CapacityOptions & Options): Stream<E>;
export function on(target: unknown, event: string | symbol, options?: CapacityOptions & Options): Stream<unknown> {
  const { start, stop } = listeningTo(target, event);
  const { capacity = 10_000 } = optionsOf(options);
  checkCount(capacity, 'capacity', 0);
  const limits = limitsOf(options);
  const mailbox = new Mailbox(capacity);
  let leaveTree = noop;

  function end(failure?: Failure): void {
    if (mailbox.ending) return;
    mailbox.close({ failure, refusal: noop });
    leaveTree();
    stop();
  }

  function onEvent(value: unknown): void {
    if (mailbox.ending) return;
    if (mailbox.hasRoom) return mailbox.put(value);
    const error = new QueueFullError(`More than ${capacity} "${String(event)}" events are unread (see capacity)`);
    // A reader that leaves before it comes to this error has lost nothing, so then it is not reported.
    end({ error, isSeen: true });
  }

  function onError(error: unknown): void {
    observer.afterFailure?.(error);
    end({ error });
  }

  /** Has a promise stand for the listeners in the tree of the running task. */
  function joinTree(): void {
    const listeners = new Core<void>(
      (resolve, _, scope) => {
        leaveTree = resolve;
        scope.onCancel(error => {
          // Listeners that end with their task were meant to, so a loop that begins afterwards has all that there was.
          const { owner } = look(scope);
          end({ error, isSeen: true, sparesLateReaders: !!owner && !!stopOf(owner) });
        });
      },
      withDefaults(limits, { label: `on ${String(event)}` }),
    );
    // Its timeout comes out of a read.
    mark(listeners, { onUnhandled: noop });
  }

  if (limits?.signal?.aborted) end({ error: cancelOfSignal(limits.signal), isSeen: true });
  else start(onEvent, onError);
  if (!mailbox.ending) joinTree();
  return streamOf(mailbox, {
    onLeave(reason) {
      end(cutShortBy(reason));
      reportUnreadFailure(mailbox, reason);
    },
  });
}
