import { checkCount, optionsOf } from '../base/checks/arguments.js';
import { noop } from '../base/host/globals.js';
import { observer, warnOfIgnored } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import { listeningTo } from '../flow/events.js';
import type { EventEmitterLike, EventTargetLike } from '../flow/once.js';
import { QueueFullError } from '../base/errors/queue-full.js';
import { type Failure, Mailbox } from './mailbox.js';
import { cutShortBy, LIMITED_READER, reportUnreadFailure, streamOf } from './stream.js';
import type { CapacityOptions, Stream } from './types.js';

/**
 * Makes a stream of the events of what `once` takes, from this call on. It ends with an emitter's `error`, or with a
 * `QueueFullError` past `capacity` unread events (by default 10,000). The listeners go when the reader leaves, or when
 * the task that calls this is canceled or fails.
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
  options?: CapacityOptions,
): Stream<A>;
export function on<E = Event>(target: EventTargetLike, event: string, options?: CapacityOptions): Stream<E>;
export function on(target: unknown, event: string | symbol, options?: CapacityOptions): Stream<unknown> {
  const { start, stop } = listeningTo(target, event);
  const { capacity = 10_000 } = optionsOf(options);
  checkCount(capacity, 'capacity', 0);
  warnOfIgnored('on', options, undefined, LIMITED_READER);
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

  start(onEvent, error => {
    observer.afterFailure?.(error);
    end({ error });
  });
  if (!mailbox.ending) {
    // It stands for the listeners in the tree of the running task.
    void new Core<void>(
      (resolve, _, { onCancel }) => {
        leaveTree = resolve;
        // The listeners were meant to last as long as the task, so a loop that begins afterwards has all that there was.
        onCancel(error => end({ error, isSeen: true, sparesLateReaders: true }));
      },
      { label: `on ${String(event)}` },
    );
  }
  return streamOf(mailbox, {
    onLeave(reason) {
      end(cutShortBy(reason));
      reportUnreadFailure(mailbox, reason);
    },
  });
}
