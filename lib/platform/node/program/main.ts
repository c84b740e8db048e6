import { checkWork } from '../../../base/checks/arguments.js';
import { type Limits, limitsOf } from '../../../base/checks/options.js';
import { noop } from '../../../base/host/globals.js';
import { type Handle, linger, look, promiseOf, startUnder, stopOf, whenStopped } from '../../../core/lowlevel.js';
import {
  CanceledError,
  CPromise,
  type Options,
  type Steps,
  type TaskFunction,
  type TaskScope,
  type Work,
} from '../../../index.js';
import { programs } from '../dump/programs.js';
import { isServing } from '../request/in-flight.js';
import { stopFor } from './crashes.js';
import { keepLeftovers } from './leftovers.js';
import { holdResources } from './resources.js';
import { calls, enroll, FAILED, type Program, shutDown, shutdown } from './shutdown.js';
import { adjustWatch, noteWorkOutsideMain } from './watch.js';

class Call implements Program {
  isRunning = true;
  ended: CPromise<boolean>;
  /** It owns the work, and the children that outlive that. */
  #root!: Handle;
  #work!: Handle;
  #tellOfStop: (reason: CanceledError) => void = noop;
  #isStopped = false;

  constructor(work: unknown, limits: Limits | undefined) {
    enroll(this, limits?.grace);
    adjustWatch();
    this.ended = CPromise.from(scope => this.#run(scope, work, limits), { grace: limits?.grace })
      .finally(() => (programs.delete(this.#root), keepLeftovers(this.#root)))
      .then(
        () => true,
        error => {
          if (!(this.#isStopped && CPromise.isCanceledError(error, 'E_REASON_CANCELED'))) stopFor(error);
          return false;
        },
      )
      .atomic('detached');
  }

  #prepare(work: Handle): void {
    this.#work = work;
    // It is a child like any other. It is started under the root by hand only so that this can come first.
    work.atomic(false);
    this.#tellOfStop = linger(work);
    holdResources(work);
    if (stopOf(work)) return;
    if (shutdown) this.stop(shutdown.reason);
    else whenStopped(work, () => shutDown(FAILED));
  }

  *#run(scope: TaskScope, work: unknown, limits: Limits | undefined): Steps<void> {
    programs.add((this.#root = promiseOf(scope)));
    yield startUnder(scope, work, limits, task => this.#prepare(promiseOf(task)));
    // Only a commit gets canceled work this far.
    if (shutdown) return this.#cancel(shutdown.reason);
    this.isRunning = false;
    if (!look(scope).children(1).length) {
      if (!look(this.#work).isListening()) calls.delete(this);
      return adjustWatch();
    }
    noteWorkOutsideMain();
    // Those that outlive the work have come up to this task, which stays so that a signal can stop them.
    yield CPromise.delay(Infinity);
  }

  #cancel(reason: string): void {
    this.#isStopped = true;
    this.#root.cancel(reason);
  }

  stop(reason: string): void {
    // A failure that is on its way up would have nowhere to go after a cancel.
    if (stopOf(this.#work) || look(this.#work).isBoundToFail) return;
    this.#cancel(reason);
    // Work that has returned after `listen` has left a server for its `onCancel` to close.
    if (isServing) this.#tellOfStop(CanceledError.from(reason));
  }
}

/**
 * Runs `work` as the program. Ctrl-C, SIGTERM, a hang-up and an output that has lost its reader cancel it. So does an
 * error that nobody handles, which is printed and exits with 1. The requests of `forRequest` then get the time of the
 * `grace` to finish, before its defers and releases run. It exits after those, and never in the middle of a commit,
 * unless a second signal comes. SIGQUIT prints `dumpTree()` to stderr, and the program goes on.
 *
 * @example
 * main(function* () {
 *   currentScope().defer(() => console.log('cleaned up')); // also at Ctrl-C
 *   yield* CPromise.delay(10);
 * });
 * // prints: cleaned up
 */
export function main(work: TaskFunction, options?: Options): void;
export function main(work: Work, options?: Options): void;
export function main(work: unknown, options?: Options): void {
  checkWork(work);
  new Call(work, limitsOf(options));
}
