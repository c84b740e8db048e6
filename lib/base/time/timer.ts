import { LONGEST_TIMER, msSince, realTime, timerClock } from './clock.js';

/** A timer that can be paused, and can wait for longer than the host's. It does nothing until `run`. */
export class Timer {
  /** The host's timer, while it runs. */
  handle: ReturnType<typeof setTimeout> | undefined = undefined;
  #fire: () => void;
  #remaining: number;
  #startedAt = 0;
  // Those that go with the `setTimeout` that it runs on. A test may swap that meanwhile.
  #clock = realTime;
  #clear = clearTimeout;

  constructor(ms: number, fire: () => void) {
    this.#remaining = Math.max(ms, 0);
    this.#fire = fire;
  }

  /** The milliseconds until it fires, if it is not paused meanwhile. */
  get left(): number {
    return Math.max(this.#remaining - (this.handle === undefined ? 0 : msSince(this.#startedAt, this.#clock)), 0);
  }

  /** Starts it, or lets it go on after a pause. `setTimeout` is looked up now, so that fake timers can drive it. */
  run(): this {
    if (this.#remaining === Infinity) return this;
    const stage = Math.min(this.#remaining, LONGEST_TIMER);
    this.#startedAt = (this.#clock = timerClock())();
    this.#clear = clearTimeout;
    this.handle = setTimeout(() => {
      this.handle = undefined;
      if ((this.#remaining -= stage) > 0) return this.run();
      this.stop();
      this.#fire();
    }, stage);
    return this;
  }

  /** Holds it until the next `run`, with the time that it has left. */
  pause(): void {
    this.#remaining = this.left;
    this.#clearHandle();
  }

  /** Stops it for good. */
  stop(): void {
    this.#remaining = Infinity;
    this.#clearHandle();
  }

  #clearHandle(): void {
    // A browser refuses `clearTimeout` as a method of another object.
    const clear = this.#clear;
    if (this.handle !== undefined) clear(this.handle);
    this.handle = undefined;
  }
}
