// What a store shows of its calls, and which failures it cannot show.
import type { StoreSettings } from '../../base/checks/store-settings.js';
import type { Call } from './call.js';
import { Meter } from './meter.js';
import { Subscribers } from './subscribers.js';
import type { TaskStoreState } from './types.js';

type State = TaskStoreState<unknown, unknown>;
type Result = Pick<State, 'status' | 'value' | 'error'>;

const IDLE: Result = { status: 'idle', value: undefined, error: undefined };

function resultOf(call: Call, kept: unknown): Result {
  const outcome = call.outcome!;
  if (outcome.status === 'fulfilled') return { ...IDLE, status: 'fulfilled', value: outcome.value };
  if (call.endedWithCancel) return { ...IDLE, status: 'canceled', value: kept };
  return { ...IDLE, status: 'rejected', error: outcome.reason };
}

/** The state of a store. Its other methods are called within `change`. */
export class Board {
  #settings: () => StoreSettings;
  #isQueue: boolean;
  /**
   * The calls that count. Those that a restart or a reset has given up do not, though they may still be cleaning up.
   */
  #queued = new Set<Call>();
  #running = new Set<Call>();
  /** The call that was made last, until its outcome shows. */
  #last: Call | undefined;
  #result = IDLE;
  #meter = new Meter(() => this.change(() => {}));
  #openChanges = 0;
  readonly subscribers = new Subscribers(this.#snapshot());

  constructor(settings: () => StoreSettings) {
    this.#settings = settings;
    this.#isQueue = settings().mode === 'queue';
  }

  /** Calls `fn`, and then tells the subscribers, once, of all that it has changed. */
  change<R>(fn: () => R): R {
    this.#openChanges++;
    try {
      return fn();
    } finally {
      if (!--this.#openChanges) this.#publish();
    }
  }

  add(call: Call): void {
    const { keepPrevious, throttle } = this.#settings();
    if (this.#isAtRest) this.#meter.clear();
    if (this.#isQueue) this.#meter.add(call, throttle);
    this.#setLast(call);
    this.#queued.add(call);
    this.#result = { ...IDLE, status: 'pending', value: keepPrevious ? this.#result.value : undefined };
  }

  begin(call: Call): void {
    if (!this.#queued.delete(call)) return;
    this.#running.add(call);
    if (this.#isQueue) return;
    this.#meter.clear();
    this.#meter.add(call, this.#settings().throttle);
  }

  end(call: Call): void {
    const outcome = call.outcome!;
    if (call !== this.#last) call.reportFailure();
    if (!this.remove(call)) return;
    this.#meter.end(call, this.#isQueue);
    // A canceled call counts as done, so an update would make the progress jump to 1.
    if (!call.endedWithCancel) this.#meter.update();
    if (outcome.status === 'fulfilled' && this.#settings().keepPrevious)
      this.#result = { ...this.#result, value: outcome.value };
  }

  /** Stops counting a call, and tells whether it did count. */
  remove(call: Call): boolean {
    return this.#queued.delete(call) || this.#running.delete(call);
  }

  reset(): void {
    this.#queued.clear();
    this.#running.clear();
    this.#setLast(undefined);
    this.#meter.clear();
    this.#result = IDLE;
  }

  get #isAtRest(): boolean {
    return !this.#queued.size && !this.#running.size;
  }

  #setLast(call: Call | undefined): void {
    this.#last?.reportFailure();
    this.#last = call;
  }

  #snapshot(): Readonly<State> {
    const counts = { progress: this.#meter.shown, running: this.#running.size, queued: this.#queued.size };
    return Object.freeze({ ...this.#result, ...counts } as State);
  }

  #publish(): void {
    const last = this.#last;
    if (last && this.#isAtRest) {
      this.#last = undefined;
      this.#result = resultOf(last, this.#result.value);
      this.#meter.stop();
      if (!last.endedWithCancel) this.#meter.update();
      if (!this.subscribers.size) last.reportFailure();
    }
    const [before, state] = [this.subscribers.value, this.#snapshot()];
    const names = Object.keys(state) as (keyof State)[];
    if (names.some(name => !Object.is(state[name], before[name]))) this.subscribers.publish(state);
  }
}
