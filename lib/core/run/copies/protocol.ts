// How one copy of the package waits for a promise of another. Each has a tree of its own, so the wait has a node in
// both: a mirror in the copy that waits (mirror.ts), and a waiter in the one that has the work (waiter.ts).
//
// Copies of different versions meet here. Members may be added, and any other change needs a new symbol.
import type { CanceledError } from '../../../base/errors/canceled.js';
import type { Arrival } from '../../grace/index.js';

/** Every `CPromise` has it, so that copies recognize each other's promises. */
export const BRAND = Symbol.for('cpromise.CPromise');

/** The method of a `CPromise` by which another copy waits for it. */
export const WAIT = Symbol.for('cpromise.wait');

export interface Waitable {
  /** If the promise has settled, the listener hears of that within this call. */
  [WAIT](listener: Listener): Wait;
}

export interface Listener {
  /** A commit has fulfilled in the work. It must call no user code. */
  onCommit(): void;
  /** The work has settled, or has been left and has done what cleanup that brought about. */
  onEnd(ending: Ending): void;
}

export interface Wait {
  /** Whether the work holds off the cancels of its waiters. */
  isShielded: boolean;
  /** Leaves the work, as a canceled task would. After the end, it lets go of the streams in the result. */
  leave(reason: CanceledError): void;
}

export interface Ending {
  /** `committed` is a result that a cancel does not take away, and `left` is a cancel with no error in its cleanup. */
  status: 'fulfilled' | 'committed' | 'rejected' | 'left';
  value: unknown;
  /** One for each promise that a cancel has left below the work, and that is still pending. */
  stragglers: Promise<Arrival>[];
  /** Whether it rejects for a timeout, and a promise that this has left has fulfilled since. */
  hasLateSuccess: boolean;
}
