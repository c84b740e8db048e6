import { Timer } from '../../base/time/timer.js';
import type { Call } from './call.js';

/** The progress of some calls: their mean, in which one that has ended counts as done. */
export class Meter {
  /** What is to show. It follows the reports at most once in each period. */
  shown = 0;
  #parts = new Map<Call, number>();
  #sumOfParts = 0;
  #ended = 0;
  #period: Timer | undefined;
  #hasNews = false;
  #onChange: () => void;

  /** `onChange` is called when a report has moved it. */
  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Begins again from 0, with no call. */
  clear(): void {
    this.stop();
    this.#parts.clear();
    this.shown = this.#sumOfParts = this.#ended = 0;
  }

  /** Ends the period, so that no timer is left. */
  stop(): void {
    this.#period?.stop();
    this.#period = undefined;
    this.#hasNews = false;
  }

  add(call: Call): void {
    const { task, settings } = call;
    this.#parts.set(call, 0);
    this.update();
    task.progress(part => {
      if (task.isPending && !task.isCanceled && this.#set(call, part)) this.#afterReport(settings.throttle);
    });
  }

  /** Counts a call that has ended as done, or else as far as it has come. That shows at the next `update`. */
  end(call: Call, isDone: boolean): void {
    if (!this.#set(call, isDone ? 0 : call.task.progress())) return;
    if (!isDone) return;
    this.#parts.delete(call);
    this.#ended++;
  }

  /** Stops counting a call at all. */
  remove(call: Call): void {
    if (this.#set(call, 0) && this.#parts.delete(call)) this.update();
  }

  update(): void {
    const mean = (this.#ended + this.#sumOfParts) / (this.#ended + this.#parts.size) || 0;
    this.shown = Math.min(Math.max(mean, 0), 1);
    this.#hasNews = false;
  }

  #set(call: Call, part: number): boolean {
    const before = this.#parts.get(call);
    if (before === undefined) return false;
    // With one call left the sum is set anew, so that no error of rounding keeps the end from being exactly 1.
    this.#sumOfParts = this.#parts.size === 1 ? part : this.#sumOfParts - before + part;
    this.#parts.set(call, part);
    return true;
  }

  #afterReport(throttle: number): void {
    this.#hasNews = true;
    if (this.#period) return;
    if (throttle > 0) {
      this.#period = new Timer(throttle, () => {
        this.#period = undefined;
        if (this.#hasNews) this.#afterReport(throttle);
      }).run();
    }
    this.update();
    this.#onChange();
  }
}
