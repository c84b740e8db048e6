// Web streams and Node streams. The iterator of either answers `return()` only after the `next()` that may have stalled,
// so these readers go round it.
import { unneeded } from '../base/cancels/reasons.js';
import { attempt, NativePromise, nodeModule, noop } from '../base/host/globals.js';
import type { Reader } from './reader.js';

interface NodeStream extends AsyncIterable<unknown> {
  destroy(): void;
  destroyed?: boolean;
  closed?: boolean;
  /** Only a request that a server has received has one. */
  method?: string | null;
  on(event: string, listener: (error?: Error) => void): unknown;
  off?(event: string, listener: (error?: Error) => void): unknown;
  listenerCount?(event: string): number;
}

/** The object among `source` and its prototypes that gives it the member `key`. */
function definerOf(source: object | null, key: PropertyKey): object | null {
  while (source && !Object.hasOwn(source, key)) source = Object.getPrototypeOf(source) as object | null;
  return source;
}

/**
 * Whether `source` is to be read through `getReader`. If it can be iterated, that must be by the iterator of a stream
 * class, and not by one that the user has set. Not all browsers' streams have one.
 */
export function isWebStream(given: unknown): given is ReadableStream<unknown> {
  const source = given as Partial<ReadableStream & AsyncIterable<unknown> & Iterable<unknown>> | undefined;
  if (typeof source?.getReader !== 'function') return false;
  if (!source[Symbol.asyncIterator]) return !source[Symbol.iterator];
  const Class = definerOf(source, Symbol.asyncIterator);
  return !!Class && Object.hasOwn(Class, 'getReader') && Object.hasOwn(Class, 'pipeTo');
}

/** Whether an async iterable is a stream of Node's or of a look-alike library. Another's `destroy` may do anything. */
export function isNodeStream(source: object): source is NodeStream {
  return ['pipe', 'read', 'on', 'destroy'].every(name => typeof Reflect.get(source, name) === 'function');
}

export function readWebStream(stream: ReadableStream<unknown>): Reader {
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
    leave() {
      const canceling = reader.cancel();
      release();
      return canceling;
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

export function readNodeStream(stream: NodeStream): Reader {
  const iterator = stream[Symbol.asyncIterator]();
  // The iterator listens only from its first read on. Until then an error with no listener would end the process.
  let early: { error: unknown } | undefined;
  const keep = (error: unknown): void => {
    early ??= { error };
  };
  stream.on('error', keep);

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
    reader.hasBrokenRead = !stream.destroyed;
    // The error of a stream's own cleanup comes only as an event.
    const closing = new Promise((resolve, reject) => {
      if (stream.closed !== false) return resolve(undefined);
      stream.on('error', error => (error?.name === 'AbortError' ? resolve(undefined) : reject(error)));
      stream.on('close', resolve);
    });
    // As after `for await`, a `pipeline` is to hear of an abort. The stream emits that as an error, so it needs the listener above.
    if (stream.closed === false && !('httpVersion' in stream))
      attempt(() => nodeModule('stream')?.addAbortSignal(AbortSignal.abort(unneeded()), stream));
    stream.destroy();
    await Promise.all([closing, iterator.return?.()]);
    if (unread) throw unread.error;
  }

  const reader: Reader = {
    isAsync: true,
    isStream: true,
    next,
    leave: () => iterator.return?.(),
    // To destroy a request would take the socket along, which the answer still needs.
    close: () => (stream.method && 'httpVersion' in stream ? void discardRest().catch(noop) : destroy()),
  };
  return reader;
}
