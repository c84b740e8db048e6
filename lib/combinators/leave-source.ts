// How long the close of a source is waited for, and where its error goes.
import { type CanceledError, E_REASON_TIMEOUT } from '../base/errors.js';
import { NativePromise, noop } from '../base/host.js';
import { Flag } from '../core/state/flags.js';
import { reportLateRejection } from '../core/state/late-errors.js';
import { ensureRareState, type Node } from '../core/state/node.js';
import { startTimer } from '../core/state/timers.js';
import { reportError } from '../core/state/user-code.js';
import { withResolvers } from '../core/surface/create.js';
import { shield } from '../core/surface/protect.js';
import type { Reader } from './source.js';

const STREAM_CLOSE_MS = 250;

/** Waits for `closing`, but for at most `ms`. An error after that goes to `onError`. */
function waitAWhile(closing: unknown, ms: number): Node {
  const { promise, resolve, reject } = withResolvers();
  const timer = (ensureRareState(promise).delay = startTimer(promise, ms, () => resolve()));
  NativePromise.resolve(closing)
    .finally(() => timer.stop())
    .then(resolve, error => (promise.flags & Flag.Settled ? reportError(error) : reject(error)));
  return promise;
}

/**
 * Closes a source between two reads, and gives the shield to wait for. An iterator's cleanup is waited for like any
 * other. A stream's close may never end, so it gets a moment, and after a timeout only until the next timer tick.
 */
export function leaveSource(reader: Reader, reason: CanceledError | undefined): Node {
  const ms = reason?.code === E_REASON_TIMEOUT ? 0 : STREAM_CLOSE_MS;
  return shield(() => (reader.isStream ? waitAWhile(reader.close(), ms) : reader.close(reason)));
}

/** Closes a source in the middle of a read, which is not waited for. The close counts once that read has ended. */
export function abandonSource(node: Node, reader: Reader, reading: unknown): void {
  const closing = NativePromise.resolve(reader.close());
  closing.catch(noop);
  const report = (): unknown => closing.catch(reportError);
  NativePromise.resolve(reading).then(report, error => {
    if (reader.isGenerator) reportLateRejection(node, error);
    report();
  });
}
