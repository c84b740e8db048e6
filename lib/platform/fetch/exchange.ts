// One request, from its start to the end of its body.
import { abortWith } from '../../base/cancels/abort.js';
import { timeoutOf } from '../../base/cancels/reasons.js';
import { signalReasonFor } from '../../base/cancels/signal-reason.js';
import { attempt, isWorkerd } from '../../base/host/globals.js';
import { Timer } from '../../base/time/timer.js';
import { look, tieToResult } from '../../core/lowlevel.js';
import { type CanceledError, CPromise, type TaskScope } from '../../index.js';

/** A request in flight. */
export interface Exchange {
  signal: AbortSignal;
  abort(cancel: CanceledError): void;
  /** Keeps it open for as long as live work waits for this body reader. */
  noteReader(reader: CPromise<unknown>): void;
  /** Notes that the headers have come, and that only `body` is left. */
  afterHeaders(body: object | null): void;
  /** Notes that there is nothing left to abort. */
  close(): void;
}

type Abortable = { signal?: AbortSignal | null | undefined };

// Nothing tells of the end of a body that is read as a stream, or never read, but its collection. On Workers that
// news would come outside the body's request.
const openBodies = isWorkerd ? undefined : attempt(() => new FinalizationRegistry<() => void>(close => close()));

/** Once the headers have come it keeps no process alive, since the body may never be read. */
class BodyLimit extends Timer {
  hasHeaders = false;

  override run(): this {
    super.run();
    if (this.hasHeaders) this.handle?.unref?.();
    return this;
  }
}

/**
 * Makes the exchange a child of the running task, whose scope is `scope`. When the request succeeds it moves up
 * the tree, and also travels on with the response, so that a later cancel still closes the socket of an unread body.
 */
export function openExchange(scope: TaskScope, timeout: number, abortables: Abortable[]): Exchange {
  const readers = new Set<CPromise<unknown>>();
  const untie = tieToResult(scope, () => [...readers].some(reader => look(reader).isNeeded()) || lifetime.cancel());
  const controller = new AbortController();
  const abort = (cancel: CanceledError): void => abortWith(controller, signalReasonFor(cancel));
  const limit = new BodyLimit(timeout, () => lifetime.cancel(timeoutOf(timeout)));
  let close!: () => void;

  function release(): void {
    limit.stop();
    untie();
    readers.clear();
    // They were kept until now since the signal of a `Request` stops following its source once that `Request` is
    // collected.
    abortables.length = 0;
  }

  const lifetime = new CPromise<void>(
    (resolve, _, { onCancel, onPause, onResume }) => {
      close = () => {
        release();
        resolve();
      };
      limit.run();
      onPause(() => limit.pause());
      onResume(() => limit.run());
      onCancel(reason => {
        release();
        abort(reason);
      });
    },
    { label: 'the end of the request' },
  );
  // Whoever waits for the request or reads its body hears of a timeout; it is no failure of the connection.
  lifetime.canceled().label('connection');
  for (const { signal } of abortables) if (signal) lifetime.listen(signal);

  return {
    signal: controller.signal,
    abort,
    noteReader: reader => lifetime.isPending && readers.add(reader),
    close,
    afterHeaders(body) {
      limit.hasHeaders = true;
      limit.handle?.unref?.();
      if (body) openBodies?.register(body, close);
      else close();
    },
  };
}
