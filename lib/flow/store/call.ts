import { isPlainCancel } from '../../base/cancels/reasons.js';
import type { StoreSettings } from '../../base/checks/store-settings.js';
import { noop } from '../../base/host/globals.js';
import { nameIn } from '../../base/kinds.js';
import type { CPromise, TaskScope } from '../../base/types.js';
import {
  bindContext,
  bindHandler,
  hasCommitted,
  inTurnOfReserved,
  look,
  mark,
  promiseOf,
  reportError,
  reserve,
  startReserved,
  stopLeftoversAt,
  stopOf,
  whenSettled,
  whenStopped,
} from '../../core/lowlevel.js';
import { Core } from '../../core/surface/index.js';

/** What a call is made with. */
interface CallOrder {
  args: unknown[];
  key: unknown;
  settings: StoreSettings;
  /** Whether it belongs to the task that makes it. */
  isOwned: boolean;
}

/** One call of a store. It is a task from the first, though it may start later or never. */
export class Call {
  readonly scope: TaskScope;
  readonly task: CPromise<unknown>;
  readonly key: unknown;
  readonly settings: StoreSettings;
  /** How it has ended. A call that has not started ends with its cancel, and a run when it has cleaned up. */
  outcome: PromiseSettledResult<unknown> | undefined;
  /** Takes its first step, in the async context of its caller. It is gone from then on, and so are the arguments. */
  start: (() => void) | undefined;
  /** Whether a later call has been made in its place, so that its failure is not the last word. */
  isSuperseded = false;
  /** The run that it must not repeat, if that turns out to have made a commit. */
  rival: Call | undefined;
  #isHeld = false;
  #isReported = false;
  #onEnd: (call: Call) => void;

  constructor({ args, key, settings, isOwned }: CallOrder, onEnd: (call: Call) => void) {
    const { fn, signal, label = nameIn(fn) } = settings;
    this.scope = reserve(isOwned);
    this.task = promiseOf(this.scope);
    this.key = key;
    this.settings = settings;
    this.#onEnd = onEnd;
    this.start = bindContext(this.#run.bind(this, args));
    if (label) this.task.label(label);
    if (signal) stopLeftoversAt(this.task.listen(signal), signal);
  }

  /** Whether it has ended with a cancel that is no timeout. */
  get endedWithCancel(): boolean {
    return this.outcome?.status === 'rejected' && isPlainCancel(this.outcome.reason);
  }

  /** Whether it has ended with a failure or a timeout. */
  get hasFailed(): boolean {
    return this.outcome?.status === 'rejected' && !this.endedWithCancel;
  }

  /** From now on, `onEnd` hears of its end. That may be at once. */
  watch(): void {
    const { task, scope } = this;
    whenSettled(task, () => {
      if (look(task).hasOpenFailure) this.#catch(noop);
      this.#end(scope.outcome!);
    });
    // Not `onCancel`, which would make `retry` believe that the run itself can be told to stop.
    const onStop = (reason: unknown): unknown => this.start && this.#end({ status: 'rejected', reason });
    if (task.isCanceled) onStop(stopOf(task));
    else whenStopped(task, bindHandler(onStop));
  }

  /** Starts it after the work that is due now, which may yet cancel it. */
  startSoon(): void {
    inTurnOfReserved(this.task, this.start!);
  }

  /** Makes it the store's own: no task stops it, and no waiter that leaves. */
  hold(): void {
    if (this.#isHeld || !this.task.isPending) return;
    this.#isHeld = true;
    mark(this.task, { mayRunOn: true });
    this.task.catch(noop).atomic('detached');
  }

  /** Gives its failure to `onError`, once, unless it is the timeout of its owner, or a canceled owner has taken it over. */
  reportFailure(): void {
    if (!this.hasFailed || this.#isReported) return;
    this.#isReported = true;
    this.#catch(error => look(this.task).hasOpenFailure && reportError(error));
  }

  #run(args: unknown[]): void {
    const { rival, settings } = this;
    this.start = this.rival = undefined;
    if (!rival || !hasCommitted(rival.task)) {
      return startReserved(this.task, settings.fn, args, { timeout: settings.timeout, grace: settings.grace });
    }
    // The failure of that run has shown or been reported already.
    this.#isReported = true;
    startReserved(this.task, () => rival.task, [], undefined);
  }

  #end(outcome: PromiseSettledResult<unknown>): void {
    if (this.outcome) return;
    this.outcome = outcome;
    this.start = this.rival = undefined;
    this.#onEnd(this);
  }

  /** Only for a call that has ended, since a waiter would keep a run from stopping when the others have left. */
  #catch(handler: (error: unknown) => unknown): void {
    Core.detach(() => void this.task.catch(handler));
  }
}
