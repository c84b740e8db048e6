// The task behind a stream. It starts at the first read, belongs to no task, and stops when the reader leaves.
import { isEcho } from '../base/echo.js';
import type { CanceledError } from '../base/errors.js';
import { unneeded } from '../base/reasons.js';
import type { CPromise, Steps, TaskScope } from '../base/types.js';
import { bindContext } from '../core/state/user-code.js';
import { Core } from '../core/surface/index.js';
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

/** The supplier that fills `mailbox` by a task. */
export function producerOf<T>(
  mailbox: Mailbox<T>,
  { label, fill, closeUnread }: Production,
): Required<Omit<Supplier, 'afterTake'>> {
  let scope: TaskScope | undefined;
  /** Fulfills when the task has ended. */
  let ending: CPromise<Failure | undefined> | undefined;
  let firstReason: CanceledError | undefined;

  function* runProducer(work: (scope: TaskScope) => unknown): Steps<Failure | undefined> {
    let failure: Failure | undefined;
    try {
      yield Core.from(work, { label });
    } catch (error) {
      failure = { error };
    }
    // An `emit` that was not waited for still counts.
    mailbox.admitSends(Infinity);
    mailbox.close({ failure, refusal: () => new ChannelClosedError('The stream has ended') });
    return failure;
  }

  const start = bindContext((work: (scope: TaskScope) => unknown) => {
    ending = Core.detach(runProducer(own => work((scope = own))));
  });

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

  return { afterRead: () => scope || start(fill), onLeave };
}
