// The task behind a stream. It belongs to no task, counts as below its reader, and stops with that.
import { isEcho } from '../base/cancels/echo.js';
import { unneeded } from '../base/cancels/reasons.js';
import { type Limits, withDefaults } from '../base/checks/options.js';
import type { CanceledError } from '../base/errors/canceled.js';
import { ChannelClosedError } from '../base/errors/channel-closed.js';
import { noop } from '../base/host/globals.js';
import type { CPromise, Steps, TaskScope } from '../base/types.js';
import { bindContext, countAsBelow, promiseOf, startUnder } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import type { Failure, Mailbox } from './mailbox.js';
import type { Supplier } from './reader.js';
import { cutShortBy, reportUnreadFailure } from './stream.js';

/** What a producer does. */
export interface Production {
  label: string;
  /** The options of its task. */
  limits?: Limits | undefined;
  /** Fills the mailbox, as the body of the task of `scope`. `end` ends the stream before that task has ended. */
  fill(scope: TaskScope, end: (failure: Failure) => void): unknown;
  /** Whether it starts at once, and not at the first read. It must then wait for that read by itself. */
  isEager?: boolean;
}

const dueCancels: (() => unknown)[] = [];

/** The cancel of a producer stops the one that it reads. They take turns, so that a long line costs no call stack. */
function cancelInTurn(scope: TaskScope | undefined, reason: CanceledError): void {
  if (dueCancels.push(() => scope?.cancel(reason)) > 1) return;
  try {
    for (const cancel of dueCancels) cancel();
  } finally {
    dueCancels.length = 0;
  }
}

/** Has a producer count as below the first of `clients` that is pending. */
function countAsBelowFirst(producer: TaskScope, clients: (TaskScope | undefined)[]): void {
  const client = clients.find(each => each && promiseOf(each).isPending);
  if (client) countAsBelow(client, producer);
}

/** The supplier that fills `mailbox` by a task. */
export function producerOf<T>(
  mailbox: Mailbox<T>,
  { label, limits, fill, isEager }: Production,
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

  const start = bindContext((clients: (TaskScope | undefined)[]) => {
    // `detach` would also clear the async context by which a commit in the producer is traced to a `retry`.
    startUnder(
      null,
      () => {
        const task = Core.from(
          own => (countAsBelowFirst((scope = own), clients), fill(own, end)),
          withDefaults(limits, { label }),
        );
        ending = task
          .then(
            () => end(),
            error => end({ error }),
          )
          .atomic('detached');
      },
      undefined,
      noop,
    );
  });

  function afterRead(opener: TaskScope | undefined): TaskScope | undefined {
    // After an `await` no task is known to be the reader. The one that made the stream most likely is.
    const clients = [opener, Core.current(), maker];
    maker = undefined;
    if (scope) countAsBelowFirst(scope, clients);
    else if (!mailbox.ending && !ending) start(clients);
    return scope;
  }

  function stop(reason: CanceledError): void {
    if (firstReason) return;
    firstReason = reason;
    reportUnreadFailure(mailbox, reason);
    cancelInTurn(scope, reason);
  }

  function onLeave(reason: CanceledError | undefined): void {
    stop(reason ?? unneeded());
    mailbox.abandon({ failure: cutShortBy(reason), refusal: unneeded });
  }

  function* cleanup(): Steps<void> {
    const failure: Failure | undefined = yield ending;
    if (!failure || failure.isSeen || isEcho(failure.error, firstReason!)) return;
    failure.isSeen = true;
    throw failure.error;
  }

  if (isEager) start([]);
  // A producer that has not started is left alone at a stop, since the reader's cleanup may yet read from it.
  return { afterRead, onStop: reason => scope && stop(reason), onLeave, cleanup };
}
