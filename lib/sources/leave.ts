// How long the close of a source is waited for, and where its error goes.
import { type CanceledError, E_REASON_TIMEOUT } from '../base/errors/canceled.js';
import { attempt, NativePromise, noop } from '../base/host/globals.js';
import type { TaskScope } from '../base/types.js';
import { reportError, reportLateRejection, startDelay } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import type { Reader } from './reader.js';

const STREAM_CLOSE_MS = 250;

/** Waits for `closing`, but for at most `ms`. An error after that goes to `onError`. */
function waitAWhile(closing: unknown, ms: number): unknown {
  const { promise, resolve, reject } = Core.withResolvers<unknown>();
  const timer = startDelay(promise, ms, () => resolve(undefined));
  NativePromise.resolve(closing)
    .finally(() => timer.stop())
    .then(resolve, error => (promise.isPending ? reject : reportError)(error));
  return promise;
}

/**
 * Closes a source between two reads, and gives the shield to wait for. An iterator's cleanup is waited for like any
 * other. A stream's close may never end, so it gets a moment, and after a timeout only until the next timer tick.
 */
export function leaveSource(reader: Reader, reason: CanceledError | undefined): unknown {
  const ms = reason?.code === E_REASON_TIMEOUT ? 0 : STREAM_CLOSE_MS;
  return Core.shield(() => (reader.isStream ? waitAWhile(reader.close(), ms) : reader.close(reason)));
}

/** Whether `error` is how Node tells a read that its stream, or the request behind that, was closed under it. */
export function saysOnlyClosed(error: unknown): boolean {
  const clues = error as { code?: unknown; message?: unknown };
  return !!attempt(() => clues.code === 'ERR_STREAM_PREMATURE_CLOSE' || clues.message === 'aborted');
}

/**
 * Closes a source in the middle of a read, which is not waited for. An error of that read goes to `onError`, and then
 * one of the close.
 */
export function abandonSource(scope: TaskScope, reader: Reader, reading: unknown): void {
  const closing = NativePromise.resolve(reader.close());
  closing.catch(noop);
  NativePromise.resolve(reading).then(
    () => closing.catch(reportError),
    error => {
      if (reader.hasBrokenRead) return closing.catch(reportError);
      if (!saysOnlyClosed(error)) reportLateRejection(scope, error);
      return closing.catch(other => other === error || reportError(other));
    },
  );
}
