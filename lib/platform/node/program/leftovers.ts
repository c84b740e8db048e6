// What canceled work has left running is cut off by an exit: a write, the `finally` of an async function, a lock that is
// on its way. `main` waits for that, in its own tree, in requests, and in each `use` of the process.
import { LONGEST_TIMER, realSetTimeout, unfaked } from '../../../base/time/clock.js';
import {
  afterStragglers,
  type Handle,
  handOnStragglers,
  look,
  observe,
  type StartTimer,
  type Subject,
  whenSettled,
} from '../../../core/lowlevel.js';
import { CPromise, type Steps } from '../../../index.js';

/** It answers for all their stragglers. */
let keeper: Subject | undefined;

/** The links that end when a resource has come too late and been released, each with the task of its acquire. */
const arrivals = new Map<Handle, Handle | undefined>();

/** Has the exit wait for what `work` has left. */
export function keepLeftovers(work: Subject): void {
  handOnStragglers(work, (keeper ??= CPromise.resolve()));
}

/** Keeps what each canceled `use` leaves, until the function that it gives is called. */
export function watchAcquires(): () => void {
  return observe({
    afterUse(promise, arrival) {
      keepLeftovers(promise);
      arrivals.set(arrival, look(arrival).sources()[0]);
      whenSettled(arrival, () => arrivals.delete(arrival));
    },
  });
}

/** It does not keep the process alive, and an exit does not wait for a fake clock. */
const startIdleTimer: StartTimer = (ms, fire) => {
  const handle = realSetTimeout(fire, Math.min(ms, LONGEST_TIMER)).unref();
  return { stop: () => unfaked('clearTimeout')(handle) };
};

/** Waits for what has been kept while that has time, but not once the event loop is empty, since nothing could settle it then. */
export function* waitForLeftovers(keepAlive: NodeJS.Timeout): Steps<void> {
  const { promise, resolve } = CPromise.withResolvers<unknown>();
  const callOff = afterStragglers(keeper!, () => resolve(undefined), startIdleTimer);
  if (callOff) {
    keepAlive.unref();
    process.once('beforeExit', resolve);
    yield promise;
    keepAlive.ref();
    callOff();
  }
  // A release that has begun has no limit.
  for (const [arrival, acquiring] of arrivals) if (!acquiring?.isPending) yield arrival;
}
