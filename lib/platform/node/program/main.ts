import { checkWork } from '../../../base/checks/arguments.js';
import { limitsOf } from '../../../base/checks/options.js';
import { escapeControls } from '../../../base/stacks/frames.js';
import { LONGEST_TIMER } from '../../../base/time/clock.js';
import { Timer } from '../../../base/time/timer.js';
import { promiseOf, stopOf, stragglerWaits, whenStopped } from '../../../core/lowlevel.js';
import {
  CPromise,
  inspectTree,
  type Options,
  type Steps,
  type TaskFunction,
  taskTrace,
  type Work,
} from '../../../index.js';
import { dumpTree } from '../dump/index.js';
import { programs } from '../dump/programs.js';
import { appointHeir, lendGraceToRequests, stopRequests } from '../request/in-flight.js';
import { exitCodeOf, exitWhenFlushed } from './exit.js';
import { keepLeftovers, waitForLeftovers, watchAcquires } from './leftovers.js';
import { onUnclaimedSignal } from './unclaimed.js';

// Ctrl-C reaches a wrapper such as npm too, which passes it on, so the program gets it twice.
const RELAY_MS = 100;
const LAST_CHANCE_MS = 5000;

function printFailure(error: unknown): void {
  console.error(error);
  for (const name of taskTrace(error)) console.error(escapeControls(`    in task ${name}`));
}

/** `extraMs` is asked at the end of that time. */
function exitAtLatestSoon(code: number, extraMs = () => 0): void {
  const exit = (): never => process.exit(code);
  setTimeout(() => (extraMs() ? new Timer(extraMs(), exit).run() : exit()), LAST_CHANCE_MS);
}

/** Makes a signal listener that calls `onFirst` at the first signal, and exits at a second. */
function stopThenExit(
  graceMs: () => number,
  onFirst: (signal: NodeJS.Signals) => void,
): (signal: NodeJS.Signals) => void {
  let firstCode: number | undefined;
  let mayBeRelayed = true;
  let endedBefore = 0;
  // The releases that wait for a straggler must still get their time after that.
  const timeOfWaiting = (): number => (stragglerWaits.begun > endedBefore ? graceMs() : 0);
  return signal => {
    if (firstCode) return mayBeRelayed ? exitAtLatestSoon(firstCode, timeOfWaiting) : process.exit(exitCodeOf(signal));
    firstCode = exitCodeOf(signal);
    endedBefore = stragglerWaits.ended;
    // A signal that came while the cleanup kept the thread busy is delivered after the timers.
    setTimeout(() => setImmediate(() => (mayBeRelayed = false)), RELAY_MS);
    onFirst(signal);
  };
}

/**
 * Runs `work` as the program. SIGINT, SIGTERM and SIGHUP cancel it, wait for its cleanup and exit with 130,
 * 143 or 129; a second signal exits without it. A failure is printed with its task trace, and exits with 1.
 * Before either exit, it stops the work of `forRequest`, and waits for that and for the promises that all of it has left.
 * SIGQUIT prints `dumpTree()` to stderr, and the program goes on.
 *
 * @example
 * main(function* () {
 *   currentScope().defer(() => console.log('cleaned up')); // also at Ctrl-C
 *   yield* CPromise.delay(10);
 * });
 * // prints: cleaned up
 */
export function main(work: TaskFunction, options?: Options): void;
export function main(work: Work, options?: Options): void;
export function main(work: unknown, options?: Options): void {
  checkWork(work);
  const limits = limitsOf(options);
  const controller = new AbortController();
  const keepAlive = setInterval(() => {}, LONGEST_TIMER);
  const grace = limits?.grace ?? 0;
  const stopWatchingAcquires = watchAcquires();
  let signalCode: number | undefined;
  let exitCode: number | undefined;
  appointHeir();

  function noteStop(): void {
    if (grace) lendGraceToRequests(grace);
  }

  /** Ends what is outside the program's tree, and then the process. */
  function* exit(code: number): Steps<void> {
    noteStop();
    const errors = yield* stopRequests(controller.signal.reason ?? 'the program failed');
    errors.forEach(printFailure);
    keepLeftovers(program);
    yield* waitForLeftovers(keepAlive);
    void exitWhenFlushed((exitCode = errors.size ? 1 : code));
    // Whoever asked for the stop must not be kept waiting by a reader of the output that has stalled.
    if (signalCode) exitAtLatestSoon(exitCode);
  }

  const onSignal = stopThenExit(
    () => grace || CPromise.configure({}).grace,
    signal => {
      if (exitCode) process.exit(exitCode);
      signalCode = exitCodeOf(signal);
      keepAlive.ref();
      noteStop();
      controller.abort(signal);
    },
  );

  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  // A program that listens to SIGHUP itself has another use for it, such as to reload.
  const releaseHangUp = onUnclaimedSignal(['SIGHUP'], onSignal);
  const releaseQuit = onUnclaimedSignal(['SIGQUIT'], () => console.error('%s', dumpTree()));

  const program: CPromise<void> = CPromise.from(
    function* () {
      const task = CPromise.from(work as TaskFunction, limits);
      if (stopOf(task)) noteStop();
      else if (grace) whenStopped(task, noteStop);
      yield task;
      // Only a commit gets a canceled task this far.
      if (this.isCanceled) return;
      const hasChildren = inspectTree(program).children.length > 0;
      if (hasChildren) onUnclaimedSignal(['SIGINT', 'SIGTERM', 'SIGHUP'], onSignal);
      process.off('SIGINT', onSignal).off('SIGTERM', onSignal);
      releaseHangUp();
      if (!hasChildren) {
        releaseQuit();
        stopWatchingAcquires();
        programs.delete(promiseOf(program));
        return clearInterval(keepAlive);
      }
      // Those that outlive the work have come up to this task, which stays so that a signal can stop them.
      keepAlive.unref();
      yield CPromise.delay(Infinity);
    },
    { grace: limits?.grace, signal: controller.signal },
  );
  programs.add(promiseOf(program));
  program.then(
    () => (signalCode ? CPromise.detach(exit(0)) : undefined),
    error => {
      const isSignal = signalCode && CPromise.isCanceledError(error, 'E_REASON_CANCELED');
      if (!isSignal) printFailure(error);
      return CPromise.detach(exit(isSignal ? signalCode! : 1));
    },
  );
}
