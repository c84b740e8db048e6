// The errors that would end the process on the spot, with no cleanup.
import { isEcho } from '../../../base/cancels/echo.js';
import { CPromise } from '../../../index.js';
import { cause, fail } from './exit.js';
import { FAILED, shutDown, shutdown } from './shutdown.js';
import { cutLifeline } from './waiting.js';

/** The codes of a write whose reader has left: over a pipe, over a socket, and on Windows. */
const READER_LEFT = ['EPIPE', 'ECONNRESET', 'EOF'];

let brokenWrites: WeakSet<object> | undefined;

/** Whether `error` says only that the output has no reader any more. */
export const isBrokenOutput = (error: unknown): boolean => !!brokenWrites?.has(error as object);

function noteBrokenWrite(error: Error): void {
  if (!brokenWrites) {
    // A write that canceled work was waiting for rejects late, which would be reported.
    const { onError } = CPromise.configure({});
    CPromise.configure({ onError: each => isBrokenOutput(each) || onError(each) });
  }
  (brokenWrites ??= new WeakSet()).add(error);
}

/** Stops the program for an error that nobody has handled. */
export function stopFor(error: unknown): void {
  if (isBrokenOutput(error)) cause.hasBrokenOutput = true;
  else fail(error);
  shutDown(isBrokenOutput(error) ? 'the output was closed' : FAILED);
}

function onUncaught(error: unknown): void {
  const wasEnding = shutdown;
  // An async function that waited for canceled work passes that cancel on, and so does each write to a closed pipe.
  if (wasEnding && (isEcho(error, null) || isBrokenOutput(error))) return;
  stopFor(error);
  if (isBrokenOutput(error)) return;
  // The callback that has thrown may be what the cleanup waits for.
  cutLifeline();
  wasEnding?.limit();
}

/** Ours is a listener only when it is needed: some libraries end the process only if they find themselves alone. */
function beforeUncaught(): void {
  if (process.listenerCount('uncaughtException') || process.hasUncaughtExceptionCaptureCallback()) return;
  process.once('uncaughtException', onUncaught);
}

/** Handles uncaught exceptions, and the rejections that Node makes into those, until the function that it gives is called. */
export function takeUncaught(): () => void {
  process.on('uncaughtExceptionMonitor', beforeUncaught);
  return () => void process.off('uncaughtExceptionMonitor', beforeUncaught);
}

/** From now on an error of stdout or stderr stops the program, unless something else listens to it. */
export function watchOutput(): void {
  for (const stream of [process.stdout, process.stderr]) {
    let hasFailed = false;
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (READER_LEFT.includes(error.code!) || (error.code === 'EIO' && stream.isTTY)) noteBrokenWrite(error);
      // Each further write fails anew, that of this very error too.
      if (hasFailed || stream.listenerCount('error') > 1) return;
      hasFailed = true;
      stopFor(error);
    });
  }
}
