import type { Limits } from '../../base/checks/options.js';
import { NativePromise, nextMicrotask, noop } from '../../base/host/globals.js';
import { type AnyFunction, isCallable } from '../../base/kinds.js';
import { describe, linger, look, mark, promiseOf, reportError, reserve, startReserved } from '../../core/lowlevel.js';
import { CanceledError, CPromise, E_REASON_UNMOUNTED, type TaskScope } from '../../index.js';

/** The task of one run of `useTaskEffect`, and what it has set up to last until the effect is cleaned up. */
export class EffectBody {
  #work: AnyFunction;
  #limits: Limits | undefined;
  #scope: TaskScope | undefined;
  #tellOfEnd: (reason: CanceledError) => void = noop;
  /** The function that it has returned, until that is called. */
  #cleanup: AnyFunction | undefined;
  #isOver = false;

  constructor(work: AnyFunction, limits: Limits | undefined) {
    this.#work = work;
    this.#limits = limits;
  }

  /** Starts it as a child of the running task. */
  start(): CPromise<unknown> {
    const scope = (this.#scope = reserve());
    this.#tellOfEnd = linger(scope);
    mark(scope, { onResult: result => this.#takeResult(result) });
    startReserved(scope, this.#work, [scope], this.#limits);
    return promiseOf(scope);
  }

  /** The effect is cleaned up. `cancel` must cancel the owner of the task. */
  end(cancel: (reason: CanceledError) => void): void {
    const reason = CanceledError.from(E_REASON_UNMOUNTED);
    this.#isOver = true;
    if (this.#scope) this.#awaitLateResult(this.#scope);
    cancel(reason);
    this.#tellOfEnd(reason);
    this.#cleanUp();
  }

  /** A cancel cannot stop an async function, which may yet subscribe to something and return what ends that. */
  #awaitLateResult(scope: TaskScope): void {
    const promise = look(scope).foreignPromise();
    if (promise instanceof NativePromise && !describe(scope).generator)
      promise.then(result => this.#takeResult(result), noop);
  }

  #takeResult(result: unknown): void {
    if (!isCallable(result)) return;
    this.#cleanup = result;
    if (this.#isOver) nextMicrotask(() => this.#cleanUp());
  }

  #cleanUp(): void {
    const cleanup = this.#cleanup;
    this.#cleanup = undefined;
    if (cleanup) CPromise.detach(() => void CPromise.from(() => cleanup()).catch(reportError));
  }
}
