// One way to read a source of items, and to close it when it is left early.
import { unneeded } from '../base/cancels/reasons.js';
import { check } from '../base/checks/arguments.js';
import type { CanceledError } from '../base/errors/canceled.js';
import { attempt, NativePromise, nodeModule, noop } from '../base/host/globals.js';
import { tagOf } from '../base/kinds.js';
import { Core } from '../core/surface/index.js';

/** An open source. */
export interface Reader {
  isAsync: boolean;
  /** Whether it is a stream, whose close may wait for others than its reader, as one branch of a `tee` does. */
  isStream?: boolean;
  /** Whether its reads can be canceled, and have then taken nothing. It is never in the middle of one when it is left. */
  isLossless?: boolean;
  /** Whether it is a generator, whose cleanup may run inside a read, and fail that. */
  isGenerator?: boolean;
  next(): unknown;
  /** Hears at once of the cancel of the task that reads. `close` follows later. */
  stop?(reason: CanceledError): void;
  /** Leaves the source. A stream stops at once, even in a read that has stalled. */
  close(reason?: CanceledError): unknown;
}

/** The method by which a source of our own gives its reader, whose reads take nothing once `isDoomed`. */
export const OPEN_READER = /* @__PURE__ */ Symbol();

/** A channel, or a stream of ours. */
export interface OwnSource<R extends Reader = Reader> {
  [OPEN_READER](isDoomed?: () => boolean): R;
}

interface NodeStream extends AsyncIterable<unknown> {
  destroy(): void;
  closed?: boolean;
  /** Only a request that a server has received has one. */
  method?: string | null;
  on?(event: string, listener: (error?: Error) => void): unknown;
  off?(event: string, listener: (error?: Error) => void): unknown;
  listenerCount?(event: string): number;
}

type AnySource = Partial<Iterable<unknown> & NodeStream & ReadableStream<unknown> & OwnSource> | undefined;

/** Whether `source` has to be pulled over time, and cannot be listed at once. */
export function isPulled(source: unknown): boolean {
  return (
    typeof source === 'function' ||
    !!((source as AnySource)?.[Symbol.asyncIterator] ?? (source as AnySource)?.getReader)
  );
}

/** Refuses anything but an iterable, an async iterable, a stream or a generator function. */
export function checkSource(source: unknown): void {
  const isSource =
    typeof source === 'function'
      ? tagOf(source)?.endsWith('GeneratorFunction')
      : (source as AnySource)?.[Symbol.iterator] || isPulled(source);
  check(
    isSource && !(source instanceof Core),
    'source',
    'an iterable, an async iterable or a generator function',
    source,
  );
}

// A stream's own iterator answers `return()` only after the `next()` that may have stalled, so these go round it.

function readWebStream(stream: ReadableStream<unknown>): Reader {
  const reader = stream.getReader();
  const release = (): void => reader.releaseLock();
  return {
    isAsync: true,
    isStream: true,
    next() {
      const reading = reader.read();
      reading.then(({ done }) => done && release(), release);
      return reading;
    },
    close() {
      const { closed } = reader;
      const canceling = reader.cancel();
      release();
      // A stream that had failed already, or was aborted by this very cancel, only gives that error again.
      return Promise.all([canceling.catch(noop), closed]).then(() => canceling, noop);
    },
  };
}

function readNodeStream(stream: NodeStream): Reader {
  const iterator = stream[Symbol.asyncIterator]();
  // The iterator listens only from its first read on. Until then an error with no listener would end the process.
  let early: { error: unknown } | undefined;
  const keep = (error: unknown): void => {
    early ??= { error };
  };
  stream.on?.('error', keep);

  function next(): unknown {
    const failure = early;
    early = undefined;
    stream.off?.('error', keep);
    return failure ? NativePromise.reject(failure.error) : iterator.next();
  }

  async function discardRest(): Promise<void> {
    while (!(await iterator.next()).done);
  }

  async function destroy(): Promise<void> {
    const unread = stream.listenerCount?.('error') === 1 && early;
    // The error of a stream's own cleanup comes only as an event.
    const closing = new Promise((resolve, reject) => {
      if (stream.closed !== false) return resolve(undefined);
      stream.on!('error', error => (error?.name === 'AbortError' ? resolve(undefined) : reject(error)));
      stream.on!('close', resolve);
    });
    // As after `for await`, a `pipeline` is to hear of an abort. The stream emits that as an error, so it needs the listener above.
    if (stream.closed === false && !('httpVersion' in stream))
      attempt(() => nodeModule('stream')?.addAbortSignal(AbortSignal.abort(unneeded()), stream));
    stream.destroy();
    await Promise.all([closing, iterator.return?.()]);
    if (unread) throw unread.error;
  }

  return {
    isAsync: true,
    isStream: true,
    next,
    // To destroy a request would take the socket along, which the answer still needs.
    close: () => (stream.method && 'httpVersion' in stream ? void discardRest().catch(noop) : destroy()),
  };
}

/** Starts to read `source`. */
export function openSource(source: NonNullable<AnySource>, isDoomed?: () => boolean): Reader {
  if (source[OPEN_READER]) return source[OPEN_READER](isDoomed);
  if (source.getReader) return readWebStream(source as ReadableStream<unknown>);
  const isAsync = !!source[Symbol.asyncIterator];
  if (isAsync && source.destroy) return readNodeStream(source as NodeStream);
  const iterator = isAsync ? source[Symbol.asyncIterator]!() : source[Symbol.iterator]!();
  return {
    isAsync,
    isGenerator: !!iterator.throw,
    next: () => iterator.next(),
    close: () => iterator.return?.(),
  };
}

/** How many items a source says that it has. The `size` of a channel is only what is inside for now. */
export function sizeOf(source: unknown): number | undefined {
  const { length, size, [OPEN_READER]: isOwn } = source as { length?: number; size?: number } & Partial<OwnSource>;
  return typeof source === 'function' || isOwn ? undefined : (length ?? size);
}
