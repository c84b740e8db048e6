// What ends within a moment of a cancel has heeded that. To abort a read of a file takes a few milliseconds.
import { askForTurn } from '../base/host/loop-turn.js';
import { msSince, realSetTimeout, realTime, timerClock } from '../base/time/clock.js';

const MOMENT_MS = 10;

/** A short time from now. A busy thread does not use it up, since the event loop must also have turned twice. */
export class Moment {
  #clock = timerClock();
  #start = this.#clock();
  #hasTurned = false;

  constructor() {
    askForTurn(() => askForTurn(() => (this.#hasTurned = true)));
  }

  get isOver(): boolean {
    return (this.#hasTurned || this.#clock !== realTime) && msSince(this.#start, this.#clock) >= MOMENT_MS;
  }
}

/** Calls back after a moment of real time. */
export function afterMoment(callback: () => void): void {
  realSetTimeout(() => askForTurn(callback), MOMENT_MS);
}
