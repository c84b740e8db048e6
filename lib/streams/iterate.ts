import { noop } from '../base/host.js';
import { isCanceledError } from '../base/reasons.js';
import type { CPromise } from '../base/types.js';
import { leaveUnread } from '../combinators/leave-source.js';
import { readSource } from '../combinators/read-source.js';
import { checkSource, OPEN_READER, type OwnSource } from '../combinators/source.js';
import type { Source } from '../combinators/types.js';
import { Core } from '../core/surface/index.js';
import { deferRevocably } from '../core/surface/spawn-defer.js';
import { Mailbox } from './mailbox.js';
import { producerOf } from './producer.js';
import { iteratorOf, MailboxReader } from './reader.js';
import type { SourceReader } from './types.js';

/** Reads a source that cannot take a read back through a mailbox, in which the item of a canceled read stays. */
function readThroughMailbox<T>(source: Source<T>): MailboxReader<T> {
  const mailbox = new Mailbox<T>(Infinity);
  let onDemand = noop;

  function nextDemand(): CPromise<void> {
    const { promise, resolve } = Core.withResolvers();
    onDemand = resolve;
    return promise;
  }

  const { afterRead, onLeave } = producerOf(mailbox, {
    label: 'iterate',
    fill: scope =>
      readSource(source, scope, {
        lackOfRoom: () => mailbox.size >= mailbox.reads.size && nextDemand(),
        take: item => mailbox.put(item as T),
      }),
    closeUnread: reason => leaveUnread(source, reason),
  });
  return new MailboxReader(mailbox, {
    afterRead(read, opener) {
      afterRead(read, opener);
      onDemand();
    },
    onLeave(reason) {
      // It was the answer to a read that was given up, and so is no more reported than that of `forEach`.
      if (mailbox.ending?.failure) mailbox.ending.failure.isSeen = true;
      return onLeave(reason);
    },
  });
}

/**
 * Makes a reader of anything that `forEach` takes, for a loop that needs `break` or a limit for each read. A read that
 * is canceled leaves its item for the next. The task that calls this closes the source when it ends.
 *
 * @example
 * const chunks = iterate(response.body);
 * for (let step; !(step = yield* chunks.next().timeout(5000)).done; ) yield* handle(step.value);
 */
export function iterate<T>(source: Source<T>): SourceReader<T> {
  checkSource(source);
  const reader = (source as Partial<OwnSource<MailboxReader<T>>>)[OPEN_READER]?.() ?? readThroughMailbox(source);
  const scope = Core.current();
  if (scope) {
    const revoke = deferRevocably(scope, ({ outcome }) =>
      reader.close(outcome.status === 'rejected' && isCanceledError(outcome.reason) ? outcome.reason : undefined),
    );
    reader.whenOver(revoke);
  }
  return iteratorOf(reader, true);
}
