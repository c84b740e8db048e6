// The task behind a stream. It belongs to no task, counts as below its reader, and stops when that leaves.
import { isEcho } from '../base/echo.js';
import type { CanceledError } from '../base/errors.js';
import { unneeded } from '../base/reasons.js';
import type { CPromise, Steps, TaskScope } from '../base/types.js';
import { bindContext } from '../core/state/user-code.js';
import { Core } from '../core/surface/index.js';
import { countAsBelow, showAsBelow } from '../core/tree/services.js';
import { ChannelClosedError } from './closed.js';
import type { Failure, Mailbox } from './mailbox.js';
import type { Supplier } from './reader.js';
import { reportUnreadFailure } from './stream.js';

/** What a producer does. */
export interface Production {
  label: string;
  /** Fills the mailbox, as the body of the task of `scope`. */
  fill(scope: TaskScope): unknown;
  /** What to do in its place if the reader leaves before its first read. */
  closeUnread?(reason: CanceledError): unknown;
}

/** The supplier that fills `mailbox` by a task, which starts at the first read. */
export function producerOf<T>(
  mailbox: Mailbox<T>,
  { label, fill, closeUnread }: Production,
): Required<Omit<Supplier, 'afterTake'>> {
  let scope: TaskScope | undefined;
  /** Fulfills when the task has ended. */
  let ending: CPromise<Failure | undefined> | undefined;
  let firstReason: CanceledError | undefined;
  let maker = Core.current();

  function end(failure?: Failure): Failure | undefined {
    // An `emit` that was not waited for still counts.
    mailbox.admitSends(Infinity);
    mailbox.close({ failure, refusal: () => new ChannelClosedError('The stream has ended') });
    return failure;
  }

  const start = bindContext((work: (scope: TaskScope) => unknown) => {
    Core.detach(() => {
      const task = Core.from(own => work((scope = own)), { label });
      ending = task
        .then(
          () => end(),
          error => end({ error }),
        )
        .atomic('detached');
    });
  });

  function afterRead(read: object, opener: TaskScope | undefined): void {
    // After an `await` no task is known to be the reader. The one that made the stream most likely is.
    const readers = [opener, Core.current(), maker];
    maker = undefined;
    if (scope) countAsBelow(scope, ...readers);
    else start(own => (countAsBelow(own, ...readers), fill(own)));
    showAsBelow(scope!, read);
  }

  function* onLeave(given: CanceledError | undefined): Steps<void> {
    const reason = given ?? unneeded();
    if (!firstReason) {
      firstReason = reason;
      reportUnreadFailure(mailbox, reason);
      scope?.cancel(reason);
      mailbox.abandon({ refusal: unneeded });
      if (!scope) start(() => closeUnread?.(reason));
    }
    const failure: Failure | undefined = yield ending;
    if (!failure || failure.isSeen || isEcho(failure.error, firstReason)) return;
    failure.isSeen = true;
    throw failure.error;
  }

  return { afterRead, onLeave };
}
