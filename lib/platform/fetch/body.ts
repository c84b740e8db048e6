import { CPromise } from '../../index.js';
import type { Exchange } from './exchange.js';

/** A real `Response` whose body readers can be canceled, and report progress. */
export interface CpResponse extends Response {
  arrayBuffer(): CPromise<ArrayBuffer>;
  blob(): CPromise<Blob>;
  bytes(): CPromise<Uint8Array<ArrayBuffer>>;
  formData(): CPromise<FormData>;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in the DOM's own types
  json<T = any>(): CPromise<T>;
  text(): CPromise<string>;
  clone(): CpResponse;
}

const READERS = ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'] as const;

type Readers = Record<(typeof READERS)[number], (() => Promise<unknown>) | undefined>;

/** A response with the same body that reports the bytes as they pass, if their number is known. */
function metered(response: Response, report: (progress: number, data: unknown) => void): Response | undefined {
  const { body, bodyUsed, headers } = response;
  const total = Number(headers.get('content-length'));
  // The length of a compressed body is not that of the bytes that arrive here.
  const isCompressed = (headers.get('content-encoding') ?? 'identity') !== 'identity';
  if (!(total > 0) || isCompressed || bodyUsed || !body?.pipeThrough || body.locked) return;
  let loaded = 0;
  const meter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      controller.enqueue(chunk);
      loaded += chunk.byteLength;
      // A browser may hide the encoding of another origin's body, so only its end counts as 1.
      if (loaded < total) report(loaded / total, { loaded, total });
    },
  });
  return new Response(body.pipeThrough(meter), { headers });
}

/**
 * Replaces the body readers of `response` with ones that abort `exchange` when they are canceled.
 * @internal
 */
export function makeReadersCancelable(response: Response, exchange: Exchange): CpResponse {
  const replace = (name: string, value: unknown): unknown =>
    Object.defineProperty(response, name, { value, configurable: true, writable: true });

  for (const name of READERS) {
    const read = (response as unknown as Readers)[name];
    if (!read) continue;
    replace(name, () => {
      const reader = CPromise.from(
        ({ onCancel, defer, progress }) => {
          onCancel(exchange.abort);
          // A second reader fails at once, and must not end the exchange under the first.
          if (!response.bodyUsed && !response.body?.locked) defer(exchange.close);
          const counted = metered(response, progress) as Readers | undefined;
          return counted ? counted[name]!() : read.call(response);
        },
        { signal: exchange.signal, label: name },
      );
      exchange.noteReader(reader);
      return reader;
    });
  }
  const { clone } = response;
  replace('clone', () => makeReadersCancelable(clone.call(response), exchange));
  return response as CpResponse;
}
