// The ways in which a program waits for its own end.
import { noop } from '../../../base/host/globals.js';
import { LONGEST_TIMER, realSetTimeout, unfaked } from '../../../base/time/clock.js';
import { type StartTimer, type Subject, whenSettled } from '../../../core/lowlevel.js';
import { CPromise, type Steps } from '../../../index.js';

let lifeline: NodeJS.Timeout | undefined;
let isCut = false;

/** Says whether the process must stay when its event loop is empty. */
export function keepAlive(isWanted: boolean): void {
  lifeline ??= unfaked('setInterval')(noop, LONGEST_TIMER);
  if (isWanted && !isCut) lifeline.ref();
  else lifeline.unref();
}

/** From now on an empty event loop ends the process. */
export function cutLifeline(): void {
  isCut = true;
  keepAlive(false);
}

/** It does not keep the process alive, and an exit does not wait for a fake clock. */
export const startIdleTimer: StartTimer = (ms, fire) => {
  const handle = realSetTimeout(fire, Math.min(ms, LONGEST_TIMER)).unref();
  return { stop: () => unfaked('clearTimeout')(handle) };
};

/**
 * Waits for the callback that `start` gets, but not once the event loop is empty, since nothing could call it then.
 * `start` gives what calls its wait off, or nothing if there is none.
 */
export function* waitWhileBusy(start: (onEnd: () => void) => (() => void) | undefined): Steps<void> {
  const { promise, resolve } = CPromise.withResolvers<void>();
  const onEnd = (): void => resolve();
  const callOff = start(onEnd);
  if (!callOff) return onEnd();
  keepAlive(false);
  process.on('beforeExit', onEnd);
  yield promise;
  process.off('beforeExit', onEnd);
  keepAlive(true);
  callOff();
}

/** Fulfills when pending work has settled. It is no waiter, so it stops nothing and handles no error. */
export const endOf = (work: Subject): CPromise<void> => new CPromise(resolve => whenSettled(work, resolve));

/** Waits for all that `listBusy` gives, and asks again until that is nothing. It takes at most `ms`. */
export function* waitForAll(listBusy: () => CPromise<void>[], ms = Infinity): Steps<void> {
  function* rounds(): Steps<void> {
    for (let busy; (busy = listBusy()).length;) yield CPromise.all(busy);
  }
  const waiting = CPromise.from(rounds);
  if (waiting.isPending) yield CPromise.race([waiting, CPromise.delay(ms)]);
}
