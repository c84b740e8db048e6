// Every failure has one keeper at a time, so that it is reported once and never lost.
import { isEcho } from '../../base/cancels/echo.js';
import { isCanceledError } from '../../base/cancels/reasons.js';
import * as explain from '../explain/index.js';
import { Flag, markClaimed, markFailed } from '../state/flags.js';
import { noteKept } from '../state/late-errors.js';
import { ensureRareState, type Failure, type Node } from '../state/node.js';
import { observer } from '../state/observer.js';
import { reportError } from '../state/user-code.js';
import { foretellFailure } from '../tree/foretell.js';

let failureCount = 0;

/** Wraps an error that was thrown just now. */
export function createFailure(error: unknown, inCleanup: boolean): Failure {
  observer.afterFailure?.(error);
  return { error, order: ++failureCount, inCleanup };
}

/** Whether `error` says only that the work of `node` has heard that it is stopping. */
export function isEchoFor(node: Node, error: unknown): boolean {
  return !!(node.flags & Flag.Stopping) && isEcho(error, node.reason);
}

/** Makes `node` reject with `failure`. Of two, the first stays and the other goes to `onError`. */
export function recordFailure(node: Node, failure: Failure): void {
  const rare = ensureRareState(node);
  const earlier = rare.failure;
  const isFirst = !earlier || (earlier.inCleanup && failure.inCleanup && failure.order < earlier.order);
  markFailed(node);
  noteKept(failure.error, node.reason);
  foretellFailure(node);
  if (isFirst) rare.failure = failure;
  if (earlier && earlier.error !== failure.error) reportError((isFirst ? earlier : failure).error);
}

/**
 * Takes charge of the failure of `source`, for a node that has stopped wanting its result. It gives
 * nothing if there is none, if a live waiter gets it, or if it is only a cancel or the echo of one.
 */
export function claimFailure(node: Node, source: Node | null): Failure | undefined {
  const failure = source?.rare?.failure;
  if (!failure || source.flags & Flag.Claimed) return;
  const stoppedTogether = failure.inCleanup && source.reason && source.reason === node.reason;
  if (source.liveWaiters && !stoppedTogether) return;
  markClaimed(source);
  noteKept(failure.error, node.reason);
  if (isEchoFor(node, failure.error) || (!failure.inCleanup && isCanceledError(failure.error))) return;
  explain.afterError(node, failure.error, source);
  return source.flags & Flag.Shielded ? { ...failure, inCleanup: true } : failure;
}

/** For a canceled node: a cleanup error of `source` replaces the cancel, any other is reported. */
export function answerFor(node: Node, source: Node | null): void {
  const failure = claimFailure(node, source);
  if (!failure) return;
  // A link passes on whatever it gets, since a rejection handler may follow.
  if (failure.inCleanup || node.flags & Flag.Link) recordFailure(node, failure);
  else reportError(failure.error);
}
