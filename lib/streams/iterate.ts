import { limitsOf, optionsIn, refusingAll } from '../base/checks/options.js';
import type { CPromise, Source, TaskScope } from '../base/types.js';
import { deferRevocably, look, moveUnder, promiseOf, stopOf, unwind, whenStopped } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import { WakeUp } from '../flow/waiting/wake-up.js';
import { saysOnlyClosed } from '../sources/leave.js';
import { checkSource, OPEN_READER, type OwnSource } from '../sources/open.js';
import { readSource } from '../sources/read.js';
import { Mailbox } from './mailbox.js';
import { producerOf } from './producer.js';
import { iteratorOf, MailboxReader } from './reader.js';
import type { SourceReader } from './types.js';

const FOR_READER = refusingAll('a reader pulls only for a read; give it to that, as in next({ timeout })');

/** Whether the running task is a shield. A defer is none: it closes what its task has not. */
function isInShield(): boolean {
  const caller = Core.current();
  return !!caller && look(caller).isShielded && !look(caller).isSpawned;
}

/** What an iterator has started is not its reader's to stop. It goes to the task that has opened that, if that goes on. */
function handOverChildren(producer: TaskScope, opener: TaskScope | undefined): void {
  if (producer.isCanceled || (opener && stopOf(opener))) return;
  for (const child of look(producer).children()) {
    if (child.isPending) moveUnder(opener && promiseOf(opener).isPending ? opener : null, child);
  }
}

/**
 * Reads a source that cannot take a read back through a mailbox, in which the item of a canceled read stays. It pulls
 * only for a read, so a stop need not cancel it, and the cleanup can read on.
 */
function readThroughMailbox<T>(source: Source<T>): MailboxReader<T> {
  const mailbox = new Mailbox<T>(Infinity);
  const demand = new WakeUp();
  const opener = Core.current();
  // A function has the scope of the producer as its own, and what it starts ends with that.
  const isIterable = typeof source !== 'function';
  let state: 'unread' | 'reading' | 'stopped' | 'left' = 'unread';
  let isPulling = false;

  function lackOfRoom(): CPromise<void> | false {
    isPulling = state === 'reading' && mailbox.size < mailbox.reads.size;
    return !isPulling && state !== 'left' && demand.next();
  }

  function take(item: unknown): void {
    isPulling = false;
    mailbox.put(item as T);
  }

  const { afterRead, onLeave, cleanup } = producerOf(mailbox, {
    label: 'iterate',
    isEager: true,
    *fill(scope, end) {
      try {
        yield* readSource(source, scope, { lackOfRoom, hasHadEnough: () => state === 'left', take });
      } catch (error) {
        const isGivenUp = state === 'stopped' || (state === 'reading' && !mailbox.reads.size);
        if (!isGivenUp || scope.isCanceled) throw error;
        // If it were thrown, the reader might leave before it has come up, and take it for an error of the close.
        end({ error });
      } finally {
        if (isIterable) handOverChildren(scope, opener);
      }
    },
  });

  return new MailboxReader(mailbox, {
    afterRead(asker) {
      const isFirst = state === 'unread';
      state = 'reading';
      const producer = afterRead(asker);
      demand.wake();
      // As in a `for await`, the source begins to listen before the caller goes on.
      if (isFirst && producer && opener && opener === Core.current() && !stopOf(opener)) unwind(producer);
      return producer;
    },
    onStop() {
      if (state === 'reading') state = 'stopped';
    },
    onLeave(reason) {
      if (!reason && state === 'reading' && !isPulling && !mailbox.ending && isIterable && isInShield()) {
        state = 'left';
        return demand.wake();
      }
      const failure = mailbox.ending?.failure;
      if (reason && failure && saysOnlyClosed(failure.error)) failure.isSeen = true;
      onLeave(reason);
    },
    cleanup,
  });
}

/**
 * Makes a reader of anything that `forEach` takes, for a loop that needs `break` or a limit for each read. A read that
 * is canceled leaves its item for the next. The source is opened by this call, and closed when the task that made it
 * ends.
 *
 * @example
 * await CPromise.from(function* () {
 *   const lines = iterate(['one', 'end', 'three']);
 *   for (let step; !(step = yield* lines.next().timeout(5000)).done; ) {
 *     if (step.value === 'end') break;
 *     console.log(step.value);
 *   }
 * });
 * // prints: one
 */
export function iterate<T>(source: Source<T>): SourceReader<T>;
export function iterate<T>(source: Source<T>, options?: unknown): SourceReader<T> {
  checkSource(source);
  limitsOf(optionsIn(options), FOR_READER);
  const reader = (source as Partial<OwnSource<MailboxReader<T>>>)[OPEN_READER]?.() ?? readThroughMailbox(source);
  const scope = Core.current();
  if (scope) {
    reader.whenOver(deferRevocably(scope, () => reader.close()));
    reader.whenOver(whenStopped(scope, reason => reader.stop(reason)));
  }
  return iteratorOf(reader, true);
}
