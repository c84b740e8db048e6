// How long the close of a source is waited for, and where its error goes.
import { type CanceledError, E_REASON_TIMEOUT } from '../base/errors/canceled.js';
import { NativePromise, noop } from '../base/host/globals.js';
import type { TaskScope } from '../base/types.js';
import { reportError, reportLateRejection, startDelay } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import type { Reader } from './open.js';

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

/** Closes a source in the middle of a read, which is not waited for. The close counts once that read has ended. */
export function abandonSource(scope: TaskScope, reader: Reader, reading: unknown): void {
  const closing = NativePromise.resolve(reader.close());
  closing.catch(noop);
  const report = (): unknown => closing.catch(reportError);
  NativePromise.resolve(reading).then(report, error => {
    if (reader.isGenerator) reportLateRejection(scope, error);
    report();
  });
}
