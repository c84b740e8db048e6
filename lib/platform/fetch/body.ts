import { limitsOf, optionsIn } from '../../base/checks/options.js';
import { CPromise, type Options, type TaskScope } from '../../index.js';
import { Copies } from './copies.js';
import type { Exchange } from './exchange.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in the DOM's own types
type Json = any;

/**
 * A real `Response` whose body readers can be canceled, take the options of all work, and report progress.
 *
 * @example
 * const readRows = (response: CpResponse) => response.json<{ rows: number }>().timeout(5000);
 * console.log((await cpFetch('data:application/json,{"rows":42}').then(readRows)).rows);
 * // prints: 42
 */
export interface CpResponse extends Response {
  arrayBuffer(options: Options | undefined): CPromise<ArrayBuffer>;
  arrayBuffer(): CPromise<ArrayBuffer>;
  blob(options: Options | undefined): CPromise<Blob>;
  blob(): CPromise<Blob>;
  bytes(options: Options | undefined): CPromise<Uint8Array<ArrayBuffer>>;
  bytes(): CPromise<Uint8Array<ArrayBuffer>>;
  formData(options: Options | undefined): CPromise<FormData>;
  formData(): CPromise<FormData>;
  json<T = Json>(options: Options | undefined): CPromise<T>;
  json<T = Json>(): CPromise<T>;
  text(options: Options | undefined): CPromise<string>;
  text(): CPromise<string>;
  clone(): CpResponse;
}

const READERS = ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'] as const;

type Readers = Record<(typeof READERS)[number], (() => Promise<unknown>) | undefined>;

/** What reports the bytes as they pass, if their number is known. */
function meterFor({ headers }: Response, { progress }: TaskScope): TransformStream | undefined {
  const total = Number(headers.get('content-length'));
  // The length of a compressed body is not that of the bytes that arrive here.
  const isCompressed = (headers.get('content-encoding') ?? 'identity') !== 'identity';
  if (!(total > 0) || isCompressed) return;
  let loaded = 0;
  return new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      controller.enqueue(chunk);
      loaded += chunk.byteLength;
      // A browser may hide the encoding of another origin's body, so only its end counts as 1.
      if (loaded < total) progress(loaded / total, { loaded, total });
    },
  });
}

/** A response to read in place of an unread one. It reports progress, and of several copies it can stop alone. */
function piped(response: Response, scope: TaskScope, isCopy: boolean): Response | undefined {
  const { body, headers } = response;
  const through = body?.pipeThrough && (meterFor(response, scope) ?? (isCopy && new TransformStream()));
  if (through) return new Response(body.pipeThrough(through, isCopy ? { signal: scope.signal } : {}), { headers });
}

/**
 * Replaces the body readers of `response` with ones that can be canceled. The last to be canceled aborts `exchange`.
 * @internal
 */
export function makeReadersCancelable(response: Response, exchange: Exchange, copies = new Copies()): CpResponse {
  const replace = (name: string, value: unknown): unknown =>
    Object.defineProperty(response, name, { value, configurable: true, writable: true });

  function read(scope: TaskScope, name: keyof Readers, nativeRead: () => Promise<unknown>): Promise<unknown> {
    // A second reader fails at once, and must not end the exchange under the first.
    if (response.bodyUsed || response.body?.locked) return nativeRead.call(response);
    copies.streams.delete(response.body);
    copies.readers.add(scope);
    scope.onCancel(reason => copies.isBeingRead || exchange.abort(reason));
    scope.defer(() => {
      copies.readers.delete(scope);
      if (!scope.isCanceled || !copies.isBeingRead) exchange.close();
    });
    const standIn = piped(response, scope, copies.hasClones) as Readers | undefined;
    return standIn ? standIn[name]!() : nativeRead.call(response);
  }

  for (const name of READERS) {
    const nativeRead = (response as unknown as Readers)[name];
    if (!nativeRead) continue;
    replace(name, (options?: unknown) => {
      const limits = limitsOf(optionsIn(options));
      const reader = CPromise.from(scope => read(scope, name, nativeRead), {
        ...limits,
        signal: exchange.signal,
        label: limits?.label ?? name,
      });
      exchange.noteReader(reader);
      // The request is running already, so a signal that has aborted must close it, and not only keep the read from
      // starting.
      return limits?.signal ? reader.listen(limits.signal) : reader;
    });
  }
  const { clone } = response;
  replace('clone', () => makeReadersCancelable(copies.add(response, clone), exchange, copies));
  return response as CpResponse;
}
