// One request, from its start to the end of its body.
import { abortWith } from '../../base/abort.js';
import { LONGEST_TIMER, msSince, timerClock } from '../../base/clock.js';
import { withoutFrames } from '../../base/frames.js';
import { attempt, isWorkerd } from '../../base/host.js';
import { tieToResult } from '../../core/tree/tether.js';
import { CPromise, type TaskScope, TimeoutError } from '../../index.js';

/** A request in flight. */
export interface Exchange {
  signal: AbortSignal;
  abort(reason: unknown): void;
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

/**
 * Makes the exchange a child of the running task, whose scope is `scope`. When the request succeeds it moves up
 * the tree, and also travels on with the response, so that a later cancel still closes the socket of an unread body.
 */
export function openExchange(scope: TaskScope, timeout: number, abortables: Abortable[]): Exchange {
  const readers = new Set<CPromise<unknown>>();
  const untie = tieToResult(scope, readers, () => lifetime.cancel());
  const controller = new AbortController();
  const abort = (reason: unknown): void => abortWith(controller, reason);
  let timer: ReturnType<typeof setTimeout> | undefined;
  let remaining = timeout;
  let holdTimer: (() => void) | undefined;
  let hasHeaders = false;
  let close!: () => void;

  // `CPromise.delay` will not do: a body that is never read must not keep the process alive.
  function runTimer(): void {
    if (remaining === Infinity) return;
    const stage = Math.min(remaining, LONGEST_TIMER);
    const [clock, clear] = [timerClock(), clearTimeout];
    const startedAt = clock();
    timer = setTimeout(() => ((remaining -= stage) > 0 ? runTimer() : expire()), stage);
    if (hasHeaders) timer.unref?.();
    holdTimer = () => {
      clear(timer);
      remaining -= msSince(startedAt, clock);
    };
  }

  function expire(): void {
    lifetime.cancel(withoutFrames(() => new TimeoutError(undefined, { ms: timeout })));
  }

  function release(): void {
    holdTimer?.();
    untie();
    readers.clear();
    // Until now they had to be kept: the signal of a `Request` that has been collected no longer follows its source.
    abortables.length = 0;
  }

  const lifetime = new CPromise<void>(
    (resolve, _, { onCancel, onPause, onResume }) => {
      close = () => {
        release();
        resolve();
      };
      runTimer();
      onPause(() => holdTimer?.());
      onResume(runTimer);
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
      hasHeaders = true;
      timer?.unref?.();
      if (body) openBodies?.register(body, close);
      else close();
    },
  };
}
