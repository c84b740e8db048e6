// The one way out of a program, whatever has led there and however many calls of `main` it has.
import { Timer } from '../../../base/time/timer.js';
import { stragglerWaits } from '../../../core/lowlevel.js';
import { CPromise, type Steps } from '../../../index.js';
import { type Drain, startDrain } from '../request/drain.js';
import { isServing, lendGraceToRequests } from '../request/in-flight.js';
import { endsOfCommits, finishCommits, isCommitting } from './commits.js';
import { cause, exitNow, exitWhenFlushed, fail } from './exit.js';
import { waitForLeftovers } from './leftovers.js';
import { keepAlive, startIdleTimer, waitForAll, waitWhileBusy } from './waiting.js';

const LAST_CHANCE_MS = 5000;

/** One call of `main`. */
export interface Program {
  /** Whether its work has yet to succeed. */
  isRunning: boolean;
  stop(reason: string): void;
  /** Fulfills when all of it has ended, and tells whether that was a success. */
  ended: CPromise<boolean>;
}

/** The reason with which a failure stops the rest. */
export const FAILED = 'the program failed';

/** Those that have something left to stop. */
export const calls = new Set<Program>();

/** The longest option `grace` that any call has been given. */
let givenGrace: number | undefined;

/** Makes a call of `main` a part of the shutdown. */
export function enroll(program: Program, grace: number | undefined): void {
  calls.add(program);
  if (grace !== undefined) givenGrace = Math.max(grace, givenGrace ?? 0);
}

export const isRunning = (): boolean => [...calls].some(each => each.isRunning);

/** The time that requests and commits get. */
export const graceMs = (): number => givenGrace ?? CPromise.configure({}).grace;

/** The end of the program, from the moment at which it was asked for. */
class Shutdown {
  readonly reason: string;
  /** Fulfills when requests and commits no longer use what the program holds. */
  readonly quiet: CPromise<void>;
  /** Whether only the output is left to wait for. */
  isFlushing = false;
  #drain: Drain;
  #waitsEndedBefore = stragglerWaits.ended;
  #hasLimit = false;

  constructor(reason: string) {
    this.reason = reason;
    this.#drain = startDrain(reason, graceMs());
    this.quiet = CPromise.detach(this.#quieten(), { label: 'the end of requests' });
  }

  *#quieten(): Steps<void> {
    // The caller may be in the middle of a cancel, and the requests that belong to `main` have yet to get theirs.
    yield;
    // A commit may be waiting for what a defer does, so the defers do not wait for it for ever.
    const [errors] = yield* CPromise.all([this.#drain.finish(), waitForAll(endsOfCommits, graceMs())]);
    errors.forEach(fail);
  }

  /** `isShared` says that the program has a listener of its own for the signal, and no work left in `main`. */
  *run(isShared: boolean): Steps<void> {
    const running = [...calls].filter(each => each.isRunning);
    yield* this.#drain.sendEnded();
    for (const program of calls) program.stop(this.reason);
    yield this.quiet;
    for (const program of calls) yield program.ended;
    cause.hasSucceeded = running.length > 0 && (yield* CPromise.all(running.map(each => each.ended))).every(Boolean);
    if (isShared) yield* waitWhileBusy(onEnd => startIdleTimer(graceMs(), onEnd).stop);
    yield* waitForLeftovers();
    yield* finishCommits(this.reason);
    this.isFlushing = true;
    void exitWhenFlushed();
    // Whoever asked for the stop must not be kept waiting by a reader of the output that has stalled.
    if (cause.signal) setTimeout(exitNow, LAST_CHANCE_MS);
  }

  /** Exits if the cleanup takes 5 s longer than the waits that have limits of their own, and than any commit. */
  limit(): void {
    if (this.#hasLimit) return;
    this.#hasLimit = true;
    const onTimeUp = (): void => {
      if (!isCommitting()) exitNow();
      CPromise.detach(waitForAll(endsOfCommits)).then(startTimer);
    };
    const onLastChance = (): void => {
      const waits = [isServing, stragglerWaits.begun > this.#waitsEndedBefore].filter(Boolean).length;
      if (waits && graceMs()) new Timer(waits * graceMs(), onTimeUp).run();
      else onTimeUp();
    };
    const startTimer = (): unknown => setTimeout(onLastChance, LAST_CHANCE_MS).unref();
    startTimer();
  }
}

/** It is there once the program is ending. */
export let shutdown: Shutdown | undefined;

/** Begins the end of the program, unless that has begun. */
export function shutDown(reason: string, { isShared = false } = {}): Shutdown {
  if (shutdown) return shutdown;
  keepAlive(true);
  // A 0 from before must not make a stop look like a success. The cleanup may still set one.
  if (!Number(process.exitCode)) process.exitCode = undefined;
  if (givenGrace) lendGraceToRequests(givenGrace);
  shutdown = new Shutdown(reason);
  CPromise.detach(shutdown.run(isShared), { label: 'shutdown' });
  return shutdown;
}
