// The time that stragglers get, and the waits for them. All that one cancel leaves shares one timer and one warning.
import { type Clock, msSince, timerClock } from '../../base/time/clock.js';
import { Timer } from '../../base/time/timer.js';
import type { Callback, Node } from '../state/node.js';
import type { Straggler, Watch } from './state.js';
import { warnOfLeaving } from './warning.js';

/** Calls `fire` after `ms`, unless it is stopped. */
export type StartTimer = (ms: number, fire: Callback) => { stop(): void };

// It need not mind a pause, since a cancel ends that.
const startPlainTimer: StartTimer = (ms, fire) => new Timer(ms, fire).run();

/** How many waits for a straggler have begun, and how many of those have ended. */
export const waits = { begun: 0, ended: 0 };

/** The time for which stragglers are waited for. It has a timer only while one is. */
export class Grace {
  readonly ms: number;
  /** The name of the work whose option it is. */
  name: string | undefined = undefined;
  /** Whether nothing more is waited for: it is 0, or it has run out during a wait. */
  isSpent: boolean;
  /** Whether the work that the cancel began with has yet to settle. */
  isUnwinding = false;
  /** The clock that it runs on, once it has started. */
  clock: Clock | null = null;
  startedAt = 0;
  #watches: Set<Watch> | null = null;
  #timer: ReturnType<StartTimer> | null = null;

  constructor(ms: number) {
    this.ms = ms;
    this.isSpent = !ms;
  }

  /** The milliseconds until it is up. */
  get left(): number {
    return this.isSpent ? 0 : Math.max(this.ms - (this.clock ? msSince(this.startedAt, this.clock) : 0), 0);
  }

  /** Lets the time run, unless it does. */
  start(): this {
    if (this.clock === null) this.startedAt = (this.clock = timerClock())();
    return this;
  }

  /** Calls `onEnd` when the pending `straggler` has settled, or the time is up. If it is up already, that is a tick later. */
  watch(straggler: Straggler, node: Node, onEnd: Callback, startTimer = startPlainTimer): Watch {
    const watch: Watch = { straggler, grace: this, node, onEnd };
    waits.begun++;
    straggler.fate.hasBeenWaitedFor = true;
    (straggler.fate.watches ??= new Set()).add(watch);
    (this.#watches ??= new Set()).add(watch);
    this.#timer ??= startTimer(this.left, () => this.runOut());
    return watch;
  }

  /** Takes a watch off, and tells whether it was on. */
  unwatch(watch: Watch): boolean {
    if (!this.#watches!.delete(watch)) return false;
    waits.ended++;
    watch.straggler.fate.watches!.delete(watch);
    if (!this.#watches!.size) {
      this.#timer!.stop();
      this.#timer = null;
    }
    return true;
  }

  /** Gives up all that it is waiting for. */
  runOut(): void {
    const watches = [...(this.#watches ?? [])];
    const news = new Set(watches.map(({ straggler }) => straggler).filter(({ isGivenUp }) => !isGivenUp));
    this.isSpent = true;
    for (const straggler of news) straggler.isGivenUp = true;
    watches.forEach(endWatch);
    if (news.size) warnOfLeaving(this, watches[0]!.node, news);
  }
}

/** Lets the waiter of a watch go on. */
export function endWatch(watch: Watch): void {
  if (watch.grace.unwatch(watch)) watch.onEnd();
}
