// Tells the errors that say only that a cancel was heard from those that are failures.
import { CanceledError } from '../errors/canceled.js';
import { isWorkerd } from '../host/globals.js';
import { originalOf } from './committed-copy.js';
import { isPlainCancel } from './reasons.js';

// Drivers wrap each other's errors, and a chain of causes may be a circle.
const LONGEST_CHAIN = 8;

type Clues =
  { name?: unknown; code?: unknown; cause?: unknown; error?: unknown; suppressed?: unknown } | null | undefined;

const outsideReasons = new WeakMap<CanceledError, unknown>();

/** The cancel for a signal that has aborted. Work that has that signal too may throw its very reason. */
export function cancelOfSignal({ reason }: AbortSignal): CanceledError {
  const cancel = CanceledError.from(reason);
  if (cancel !== reason) outsideReasons.set(cancel, reason);
  return cancel;
}

/** On Workers, `fetch` rejects with a copy of the abort's reason: an error with its text, or an object with its fields. */
function isOrCopies(error: unknown, reason: unknown): boolean {
  if (error === reason) return true;
  if (!isWorkerd || error instanceof CanceledError) return false;
  if (error instanceof Error) return [String(error), error.message].includes(String(reason));
  const { code, message } = Object(error) as Partial<CanceledError>;
  return reason instanceof CanceledError && code === reason.code && message === reason.message;
}

function isSameCancel(error: unknown, cancel: CanceledError): boolean {
  if (isOrCopies(originalOf(error), cancel)) return true;
  return outsideReasons.has(cancel) && isOrCopies(error, outsideReasons.get(cancel));
}

function looksAborted(error: Clues): boolean {
  return (
    error?.code === 'ABORT_ERR' ||
    error?.code === 'ERR_CANCELED' ||
    [error?.name, error?.constructor?.name].some(name => typeof name === 'string' && name.endsWith('AbortError'))
  );
}

/** Some libraries fill in `{}` where there is no cause. */
function isNoCause(cause: unknown): boolean {
  return cause == null || (Object.getPrototypeOf(cause) === Object.prototype && !Reflect.ownKeys(cause).length);
}

/** Whether `error`, thrown in work that is stopping with `cancel`, is no failure. */
export function isEcho(error: unknown, cancel: CanceledError | null, nesting = 0): boolean {
  try {
    for (let depth = 0; depth < LONGEST_CHAIN; depth++) {
      if (isPlainCancel(error)) return true;
      if (cancel && isSameCancel(error, originalOf(cancel))) return true;
      const clues = error as Clues;
      // `using` wraps two errors in one, and either may be a failure.
      if (clues?.name === 'SuppressedError' && nesting < LONGEST_CHAIN)
        return [clues.error, clues.suppressed].every(part => isEcho(part, cancel, nesting + 1));
      if (!looksAborted(clues)) break;
      error = clues!.cause;
      // As a cause, an abort that gives no reason is somebody else's, such as that of a cleanup's own deadline.
      if (isNoCause(error)) return !depth;
    }
  } catch {
    // An error that cannot be read is kept.
  }
  return false;
}
