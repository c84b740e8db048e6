import { isPlainCancel } from '../../base/cancels/reasons.js';
import type { StoreSettings } from '../../base/checks/store-settings.js';
import { noop } from '../../base/host/globals.js';
import type { CPromise } from '../../base/types.js';
import {
  bindContext,
  bindHandler,
  inTurnOfReserved,
  look,
  promiseOf,
  reportError,
  reserve,
  startReserved,
  stopOf,
  whenSettled,
  whenStopped,
} from '../../core/lowlevel.js';
import { Core } from '../../core/surface/index.js';

/** One call of a store. It is a task of its caller's from the first, though it may start later or never. */
export class Call {
  readonly scope = reserve();
  readonly task: CPromise<unknown> = promiseOf(this.scope);
  /** How it has ended. A call that has not started ends with its cancel, and a run when it has cleaned up. */
  outcome: PromiseSettledResult<unknown> | undefined;
  /** Takes its first step, in the async context of its caller. It is gone from then on, and so are the arguments. */
  start: (() => void) | undefined;
  #onEnd: (call: Call) => void;

  constructor(args: unknown[], settings: () => StoreSettings, onEnd: (call: Call) => void) {
    const { task } = this;
    const { fn, signal, label = fn.name } = settings();
    this.#onEnd = onEnd;
    this.start = bindContext(this.#run.bind(this, args, settings));
    if (label) task.label(label);
    if (signal) task.listen(signal);
  }

  /** Whether it has ended with a cancel that is no timeout. */
  get endedWithCancel(): boolean {
    return this.outcome?.status === 'rejected' && isPlainCancel(this.outcome.reason);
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

  /** Gives its failure to `onError`, unless it is the timeout of its owner, or a canceled owner has taken it over. */
  reportFailure(): void {
    if (this.outcome?.status !== 'rejected' || this.endedWithCancel) return;
    this.#catch(error => look(this.task).hasOpenFailure && reportError(error));
  }

  #run(args: unknown[], settings: () => StoreSettings): void {
    const { fn, timeout, grace, signal } = settings();
    this.start = undefined;
    // The signal of `useTask` may be another by now: one that has aborted, since the component is gone.
    startReserved(this.task, fn, args, { timeout, grace, signal });
  }

  #end(outcome: PromiseSettledResult<unknown>): void {
    if (this.outcome) return;
    this.outcome = outcome;
    this.start = undefined;
    this.#onEnd(this);
  }

  /** Only for a call that has ended, since a waiter would keep a run from stopping when the others have left. */
  #catch(handler: (error: unknown) => unknown): void {
    Core.detach(() => void this.task.catch(handler));
  }
}
