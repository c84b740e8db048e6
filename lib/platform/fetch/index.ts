// The entry `cpromise/fetch`.
import { check, checkFunction } from '../../base/checks/arguments.js';
import { limitsOf, optionsOf } from '../../base/checks/options.js';
import { CPromise, type Options } from '../../index.js';
import { type CpResponse, makeReadersCancelable } from './body.js';
import { openExchange } from './exchange.js';
import { copyInit } from './init.js';

export type { CpResponse };

/**
 * What `fetch` takes, and the options of all work.
 *
 * @example
 * const init: CpFetchInit = { headers: { accept: 'text/plain' }, timeout: 5000 };
 * console.log(await cpFetch('data:,hello', init).then(response => response.text()));
 * // prints: hello
 */
export interface CpFetchInit extends RequestInit, Pick<Options, 'grace' | 'label'> {
  /** A time limit for the headers and the body together. */
  timeout?: number | undefined;
  /** The function to use in place of the platform's `fetch`. */
  fetch?: ((input: string | URL | Request, init: RequestInit) => Promise<Response>) | undefined;
}

/**
 * Like `fetch`, but a cancel aborts the request, also while its body is being read. It is also the default export.
 *
 * @example
 * await CPromise.from(function* () {
 *   const response = yield* cpFetch('data:application/json,{"rows":42}', { timeout: 5000 });
 *   console.log(yield* response.json());
 * });
 * // prints: { rows: 42 }
 */
export function cpFetch(input: string | URL | Request, options?: CpFetchInit | Request | null): CPromise<CpResponse> {
  const given = optionsOf((options ?? undefined) as CpFetchInit | undefined);
  const { fetch: send = globalThis.fetch } = given;
  check(typeof input === 'string' || (input && typeof input === 'object'), 'input', 'a URL or a Request', input);
  checkFunction(send, 'fetch');
  // The timeout and the signal cover the body too, so they go to the exchange, and not to this task.
  const { timeout = Infinity, grace, label = 'fetch' } = limitsOf(given) ?? {};
  const init = copyInit(input, given);
  // As with `fetch`, a signal of `null` takes that of a `Request` away.
  const abortables = given.signal === null ? [] : [given, input as Partial<Request>];

  return CPromise.from(
    function* ({ cancel, throwIfCanceled }) {
      const exchange = openExchange(this, timeout, abortables);
      const onAbort = (): unknown => cancel(exchange.signal.reason);
      if (exchange.signal.aborted) onAbort();
      throwIfCanceled();
      exchange.signal.addEventListener('abort', onAbort);
      const response: Response = yield send(input, { ...init, signal: exchange.signal });
      exchange.signal.removeEventListener('abort', onAbort);
      exchange.afterHeaders(response.body);
      return makeReadersCancelable(response, exchange);
    },
    { grace, label },
  );
}

export default cpFetch;
