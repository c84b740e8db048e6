// What a store shows of its calls, and which failures it cannot show.
import type { StoreHost, StoreSettings } from '../../base/checks/store-settings.js';
import type { Call } from './call.js';
import { Failures } from './failures.js';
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
  #isQueue: boolean;
  #host: StoreHost | undefined;
  /** The calls that count. One that a restart or a reset has given up does not, though it may still be cleaning up. */
  #queued = new Set<Call>();
  #running = new Set<Call>();
  /** The call that was made last, until its outcome shows. */
  #last: Call | undefined;
  #failures = new Failures();
  #result = IDLE;
  #meter = new Meter(() => this.change(() => {}));
  #openChanges = 0;
  readonly subscribers = new Subscribers(this.#snapshot());

  constructor({ mode }: StoreSettings, host: StoreHost | undefined) {
    this.#isQueue = mode === 'queue';
    this.#host = host;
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
    if (this.#isAtRest) this.#meter.clear();
    if (this.#isQueue) this.#meter.add(call);
    this.#failures.afterCall(call, !this.#isQueue);
    this.#setLast(call);
    this.#queued.add(call);
    this.#result = { ...IDLE, status: 'pending', value: call.settings.keepPrevious ? this.#result.value : undefined };
  }

  begin(call: Call): void {
    if (!this.#queued.delete(call)) return;
    this.#running.add(call);
    if (this.#isQueue) return;
    if (!call.settings.key) this.#meter.clear();
    this.#meter.add(call);
  }

  end(call: Call): void {
    const outcome = call.outcome!;
    if (call !== this.#last) call.reportFailure();
    if (!this.#stopCounting(call)) return;
    if (call.hasFailed && !call.isSuperseded) this.#failures.add(call);
    this.#meter.end(call, this.#isQueue || !!call.settings.key);
    // A canceled call counts as done, so an update would make the progress jump to 1.
    if (!call.endedWithCancel) this.#meter.update();
    if (outcome.status === 'fulfilled' && call.settings.keepPrevious)
      this.#result = { ...this.#result, value: outcome.value };
  }

  /** Gives up a run that a restart has replaced. */
  remove(call: Call): void {
    if (this.#stopCounting(call)) this.#meter.remove(call);
  }

  reset(): void {
    this.#queued.clear();
    this.#running.clear();
    this.#setLast(undefined);
    this.#failures.take();
    this.#meter.clear();
    this.#result = IDLE;
  }

  get #isAtRest(): boolean {
    return !this.#queued.size && !this.#running.size;
  }

  #stopCounting(call: Call): boolean {
    return this.#queued.delete(call) || this.#running.delete(call);
  }

  #setLast(call: Call | undefined): void {
    this.#last?.reportFailure();
    this.#last = call;
  }

  #snapshot(): Readonly<State> {
    const counts = { progress: this.#meter.shown, running: this.#running.size, queued: this.#queued.size };
    return Object.freeze({ ...this.#result, ...counts } as State);
  }

  /** All calls have ended. Gives the one whose outcome shows. */
  #conclude(last: Call): Call {
    const shown = this.#failures.take() ?? last;
    this.#last = undefined;
    this.#result = resultOf(shown, this.#result.value);
    this.#meter.stop();
    if (!last.endedWithCancel) this.#meter.update();
    if (shown !== last || !this.subscribers.size) last.reportFailure();
    return shown;
  }

  #publish(): void {
    const shown = this.#last && this.#isAtRest ? this.#conclude(this.#last) : undefined;
    const [before, state] = [this.subscribers.value, this.#snapshot()];
    const names = Object.keys(state) as (keyof State)[];
    if (names.every(name => Object.is(state[name], before[name]))) return;
    if (shown?.hasFailed) this.#host?.beforeFailure(state, () => shown.reportFailure());
    this.subscribers.publish(state);
  }
}
