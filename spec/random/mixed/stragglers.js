// What the default grace promises about the native promises of a mixed program. None takes as long as that grace.
import { isSameCancel } from '../commit.js';

const isBelow = (path, above) => path === above || path.startsWith(`${above}/`);

export class Stragglers {
  #ledger;
  /** The promises that are pending. One below the option `grace` may have had its time, and is left out. */
  #pending = new Set();
  /** The paths of those that have fulfilled, each with the cancel that had left it. */
  #successes = [];

  constructor(ledger) {
    this.#ledger = ledger;
  }

  /** Runs `body`, which is the async function of the task of `scope`. */
  async track({ path, hasOption }, scope, body) {
    if (hasOption) return body();
    const promise = { path, scope };
    this.#pending.add(promise);
    try {
      const result = await body();
      this.#successes.push({ path, cancel: scope.isCanceled && scope.signal.reason });
      return result;
    } finally {
      this.#pending.delete(promise);
    }
  }

  /** Whether a cancel has left a promise at or below `path` that is still pending. */
  isPendingBelow(path) {
    return [...this.#pending].some(each => each.scope.isCanceled && isBelow(each.path, path));
  }

  /** Something that the work at `path` has used is being given back. */
  expectNoneBelow(path, what) {
    this.#ledger.expect(!this.isPendingBelow(path), `${what} came while a straggler was pending: ${path}`);
  }

  /** Gives what an attempt at `path` calls first, with the error of the one before it. */
  watchAttempts(path) {
    const from = this.#successes.length;
    return error => {
      if (!error) return;
      this.expectNoneBelow(path, 'the next attempt');
      const isItsSuccess = each =>
        each.path === path || (error.name === 'TimeoutError' && isSameCancel(each.cancel, error));
      this.#ledger.expect(
        !this.#successes.slice(from).some(isItsSuccess),
        `an attempt was repeated after a success: ${path}`,
      );
      this.#ledger.counts.repeats++;
    };
  }

  /** Gives what wraps each job that shares `concurrency` places. */
  watchPlaces(concurrency) {
    const started = new Map();
    return (job, path) => scope => {
      const taken = [...started].filter(([other, { outcome }]) => !outcome || this.isPendingBelow(other));
      this.#ledger.expect(taken.length < concurrency, `a job took a place that was not free: ${path}`);
      started.set(path, scope);
      return job.call(scope, scope);
    };
  }
}
