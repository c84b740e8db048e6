// The way to the client, as far as one HTTP response is concerned.
import type { ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { CPromise } from '../../../index.js';

/** A response of either version of HTTP. */
export type AnyResponse = ServerResponse | Http2ServerResponse;

interface Line {
  /** What tells `onEnd` when the response is over, complete or not. */
  emitters: NodeJS.EventEmitter[];
  isOver: boolean;
  isComplete(): boolean;
}

export function isHttp2(response: AnyResponse): response is Http2ServerResponse {
  return 'stream' in response && response.req.httpVersionMajor === 2;
}

/** How to tell that `response` is over, and whether all of it was sent. */
export function lineOf(response: AnyResponse): Line {
  if (isHttp2(response)) {
    const { stream } = response;
    // Node finishes a stream that is reset, and that of a HEAD request before it is answered.
    const isComplete = (): boolean => stream.writableFinished && !stream.aborted && stream.headersSent;
    return { emitters: [stream], isOver: stream.destroyed || stream.aborted, isComplete };
  }
  const { socket } = response.req;
  return {
    // A pipelined response has no socket until its turn, and is not told when that closes.
    emitters: response.socket || !socket ? [response] : [response, socket],
    // A request that has been destroyed, as by `for await`, has let go of its socket.
    isOver: response.destroyed || !!(response.socket ?? socket)?.destroyed,
    isComplete: () => response.writableFinished,
  };
}

// Node warns of more than ten listeners, and a socket may carry any number of pipelined requests.
const listenersOf = new WeakMap<object, Set<() => void>>();

/** Calls `listener` when `emitter` ends, until the function that it gives is called. */
export function onEnd(emitter: NodeJS.EventEmitter, listener: () => void): () => void {
  if (!listenersOf.has(emitter)) {
    listenersOf.set(emitter, new Set());
    // An HTTP/2 stream that is reset does not close while some of its request is unread.
    emitter.on('close', callListeners).on('aborted', callListeners);
  }
  const listeners = listenersOf.get(emitter)!.add(listener);
  return () => {
    if (!listeners.delete(listener) || listeners.size) return;
    listenersOf.delete(emitter);
    emitter.off('close', callListeners).off('aborted', callListeners);
  };
}

function callListeners(this: object): void {
  for (const listener of [...(listenersOf.get(this) ?? [])]) listener();
}

/** Fulfills when a response that is not yet over is. */
export function endOfResponse(response: AnyResponse): CPromise<void> {
  return CPromise.from(({ defer }) => {
    const { promise, resolve } = CPromise.withResolvers<void>();
    for (const emitter of lineOf(response).emitters) defer(onEnd(emitter, resolve));
    return promise;
  });
}

/** Tells the client to send no further request on the connection of `response`. */
export function announceClose(response: AnyResponse): void {
  if (isHttp2(response)) response.stream.session?.close();
  else if (!response.headersSent) response.setHeader('connection', 'close');
}
