import { CanceledError, E_REASON_CANCELED, E_REASON_TIMEOUT, TimeoutError } from '../errors/canceled.js';
import { hasAtFrames, withFrameLimit } from '../stacks/frames.js';

/** Whether `error` is a cancel or a timeout. */
export const { isCanceledError } = CanceledError;

/** Whether `error` is a cancel other than a timeout, which is never reported. */
export function isPlainCancel(error: unknown): boolean {
  return isCanceledError(error) && !isCanceledError(error, E_REASON_TIMEOUT);
}

/**
 * The cancel for work that is no longer needed, such as a race's loser. It skips the `Error`
 * constructor, whose stack trace would cost more than the race and show only the scheduler.
 */
export function unneeded(cause?: unknown): CanceledError {
  const error = Object.create(CanceledError.prototype) as Record<keyof CanceledError, unknown>;
  error.message = 'canceled';
  error.code = E_REASON_CANCELED;
  if (cause !== undefined) error.cause = cause;
  return error as CanceledError;
}

/** The cancel for a limit that has run out. Its own frames would show nothing but a timer. */
export function timeoutOf(ms: number): TimeoutError {
  const error = withFrameLimit(0, () => new TimeoutError(undefined, { ms }));
  error.stack = hasAtFrames() ? String(error) : '';
  return error;
}
