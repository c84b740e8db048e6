// One attempt of `retry`, and what has to be known of it before it may be repeated.
import { committedCopyOf } from '../../base/cancels/committed-copy.js';
import { isCanceledError } from '../../base/cancels/reasons.js';
import type { CPromise, Steps, TaskScope } from '../../base/types.js';
import { hasCommitted, hasLateSuccess, mark, startTrail, stragglersEnd, type Trail } from '../../core/lowlevel.js';
import { Core } from '../../core/surface/index.js';

export class Attempt {
  readonly task: CPromise<unknown>;
  #scope: TaskScope;
  #trail: Trail;

  /** `scope` is that of the task that repeats it. */
  constructor(scope: TaskScope, start: () => CPromise<unknown>) {
    this.#scope = scope;
    this.#trail = startTrail(scope);
    try {
      this.task = this.#trail.run(start);
    } catch (error) {
      // The stack has overflowed.
      this.end();
      throw error;
    }
    mark(this.task, { isAttempt: true });
  }

  /** Throws the `error` that it has failed with, if what it was for has been done after all. */
  *throwIfDone(error: unknown): Steps<void> {
    const trail = this.#trail;
    while (trail.pending) yield trail.pending;
    this.#scope.throwIfCanceled();
    const isCancel = isCanceledError(error);
    if (trail.hasCommitted) throw isCancel ? committedCopyOf(error) : error;
    // Without an async context, only its cancel tells of a commit that an async function began after an `await`.
    if (hasCommitted(this.task) || (isCancel && error.committed) || hasLateSuccess(error)) throw error;
  }

  /** Waits for `ms`, and for the promises that it has left. Throws as `throwIfDone` does. */
  *rest(error: unknown, ms: number): Steps<void> {
    const pause = Core.delay(ms);
    const stragglers = stragglersEnd(this.task);
    if (stragglers) {
      yield stragglers;
      yield* this.throwIfDone(error);
    }
    this.end();
    yield pause;
    yield* this.throwIfDone(error);
  }

  /** Stops listening for its commits. */
  end(): void {
    this.#trail.end();
  }
}
