import { Queue } from '../../base/queue.js';
import { type Clock, timerClock } from '../../base/time/clock.js';

/** Keeps starts to `rate` in any `per` milliseconds. */
export class RateWindow {
  #rate: number;
  #per: number;
  #clock: Clock | undefined;
  #starts = new Queue<number>();

  constructor(rate: number, per: number) {
    this.#rate = rate;
    this.#per = per;
  }

  #now(): number {
    const clock = timerClock();
    // The starts of an earlier test mean nothing on this one's clock.
    if (clock !== this.#clock) this.#starts = new Queue();
    return (this.#clock = clock)();
  }

  noteStart(): void {
    if (this.#rate === Infinity) return;
    const now = this.#now();
    this.#starts.push(now);
  }

  /** The milliseconds until there is room for a start, beside the `promised` ones that have yet to be noted. */
  delay(promised: number): number {
    if (this.#rate === Infinity) return 0;
    const now = this.#now();
    const [starts, per] = [this.#starts, this.#per];
    // A start that seems to lie ahead means that a fake clock was set back.
    for (let oldest; (oldest = starts.first) && (oldest.value + per <= now || oldest.value > now + per);) {
      starts.remove(oldest);
    }
    if (starts.size + promised < this.#rate) return 0;
    return Math.ceil(starts.first ? starts.first.value + per - now : per);
  }
}
