// What canceled work has left running is cut off by an exit: a write, the `finally` of an async function, a lock that is
// on its way. `main` waits for that, in its own tree, in requests, and in each `use` of the process.
import {
  afterStragglers,
  type Handle,
  handOnStragglers,
  look,
  observe,
  type Subject,
  whenSettled,
} from '../../../core/lowlevel.js';
import { CPromise, type Steps } from '../../../index.js';
import { noteFailure } from './exit.js';
import { startIdleTimer, waitWhileBusy } from './waiting.js';

/** It answers for all their stragglers. */
let keeper: Subject | undefined;

/** The links that end when a resource has come too late and been released, each with the task of its acquire. */
const arrivals = new Map<Handle, Handle | undefined>();

/** Whether a resource that nobody wants is on its way, or being released. */
export const hasLateResource = (): boolean => arrivals.size > 0;

/** Has the exit wait for what `work` has left. */
export function keepLeftovers(work: Subject): void {
  handOnStragglers(work, (keeper ??= CPromise.resolve()));
}

/** Keeps what each canceled `use` leaves from now on. */
export function watchAcquires(): void {
  observe({
    afterUse(promise, arrival) {
      keepLeftovers(promise);
      arrivals.set(arrival, look(arrival).sources()[0]);
      whenSettled(arrival, () => arrivals.delete(arrival));
    },
    afterLateReleaseFailed: noteFailure,
  });
}

/** Waits for the stragglers of `holder` while they have time, and something is left that could settle them. */
export function waitForStragglers(holder: Subject): Steps<void> {
  return waitWhileBusy(onEnd => afterStragglers(holder, onEnd, startIdleTimer));
}

/** Waits for what has been kept. */
export function* waitForLeftovers(): Steps<void> {
  if (keeper) yield* waitForStragglers(keeper);
  // A release that has begun has no limit.
  for (const [arrival, acquiring] of arrivals) if (!acquiring?.isPending) yield arrival;
}
