import { isEcho } from '../base/cancels/echo.js';
import type { CanceledError } from '../base/errors/canceled.js';
import { ASYNC_DISPOSE, noop } from '../base/host/globals.js';
import { reportError, whenUsed } from '../core/lowlevel.js';
import type { Failure, Mailbox } from './mailbox.js';
import { iterableOf, MailboxReader, type Supplier } from './reader.js';
import type { Stream } from './types.js';

/** The stream of what `supplier` puts into `mailbox`. */
export function streamOf<T>(mailbox: Mailbox<T>, supplier: Supplier): Stream<T> {
  const stream = {
    ...iterableOf(mailbox, supplier),
    [ASYNC_DISPOSE]: () => new MailboxReader(mailbox, supplier).dispose(),
  };
  // Its release is what ends a `for await` over it, and so must not wait for that.
  whenUsed(stream, noop);
  return stream;
}

/** How a stream that was stopped with `reason` ends for its other readers. They must not take it for complete. */
export function cutShortBy(reason: CanceledError | undefined): Failure | undefined {
  return reason && { error: reason, isSeen: true };
}

/** Hands to `onError` a failure that was waiting behind the items of a reader that has now left. */
export function reportUnreadFailure({ ending }: Mailbox<unknown>, reason: CanceledError | undefined): void {
  const failure = ending?.failure;
  if (!failure || failure.isSeen) return;
  failure.isSeen = true;
  if (!isEcho(failure.error, reason ?? null)) reportError(failure.error);
}
