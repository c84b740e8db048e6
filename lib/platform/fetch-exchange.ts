// One request, from its start to the end of its body.
import { CPromise, TimeoutError } from '../index.js';

/** A request in flight. */
export interface Exchange {
  signal: AbortSignal;
  abort(reason: unknown): void;
  /** Aborts it, unless it has been closed. */
  cancel(): void;
  /** Notes that the headers have come, and that only `body` is left. */
  holdFor(body: object | null): void;
  /** Notes that there is nothing left to abort. */
  close(): void;
}

const LONGEST_TIMER = 2 ** 31 - 1;

// Nothing tells of the end of a body that is read as a stream, or never read, but its collection.
const openBodies = new FinalizationRegistry<() => void>(close => close());

/**
 * Makes the exchange a child of the running task. It moves up the tree when the request succeeds,
 * so that a later cancel still closes the socket of a body that is unread.
 */
export function openExchange(timeout: number, signals: (AbortSignal | null | undefined)[]): Exchange {
  const controller = new AbortController();
  const abort = (reason: unknown): void => controller.abort(reason);
  let timer: ReturnType<typeof setTimeout> | undefined;
  let remaining = timeout;
  let startedAt = 0;
  let hasHeaders = false;
  let close!: () => void;

  // `CPromise.delay` will not do: a body that is never read must not keep the process alive.
  function runTimer(): void {
    if (remaining === Infinity) return;
    const stage = Math.min(remaining, LONGEST_TIMER);
    startedAt = Date.now();
    timer = setTimeout(() => ((remaining -= stage) > 0 ? runTimer() : lifetime.cancel(new TimeoutError())), stage);
    if (hasHeaders) timer.unref?.();
  }

  const lifetime = new CPromise<void>(
    (resolve, _, { onCancel, onPause, onResume }) => {
      close = () => {
        clearTimeout(timer);
        resolve();
      };
      runTimer();
      onPause(() => {
        clearTimeout(timer);
        remaining -= Date.now() - startedAt;
      });
      onResume(runTimer);
      onCancel(reason => {
        clearTimeout(timer);
        abort(reason);
      });
    },
    { label: 'its end' },
  );
  // Whoever waits for the request or reads its body hears of a timeout; it is no failure of the connection.
  lifetime.canceled().label('connection');
  for (const signal of signals) if (signal) lifetime.listen(signal);

  return {
    signal: controller.signal,
    abort,
    cancel: () => lifetime.cancel(),
    close,
    holdFor(body) {
      hasHeaders = true;
      timer?.unref?.();
      if (body) openBodies.register(body, close);
      else close();
    },
  };
}
