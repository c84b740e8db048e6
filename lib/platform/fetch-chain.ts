// A request that has fulfilled is out of a cancel's reach, so the link that takes its response has to abort it.
import type { AnyFunction } from '../core/check.js';
import { isGeneratorFunction, isThenable } from '../core/kinds.js';
import { CPromise, type Steps } from '../index.js';

/** Calls a handler as `then` would. */
function callHandler(handler: AnyFunction, value: unknown): unknown {
  const isTask: boolean = isGeneratorFunction(handler);
  return isTask ? CPromise.run(handler as (value: unknown) => Steps, { args: [value] }) : handler(value);
}

/** Calls `abort` if the only `then` link of `request` is canceled before its handler's work is done. */
export function abortWithLink(request: CPromise<unknown>, abort: () => void): void {
  const { then } = request;
  let linkCount = 0;

  function addLink(onFulfilled?: AnyFunction, onRejected?: AnyFunction): CPromise<unknown> {
    const abortIfLeft = (): unknown => link.isCanceled && linkCount === 1 && request.state === 'fulfilled' && abort();

    function onResponse(response: unknown): unknown {
      const work = callHandler(onFulfilled!, response);
      if (!isThenable(work) || work === link) return work;
      // Work that is shared or detached goes on after the cancel, and may still need the body.
      return CPromise.resolve(work).finally(() => (CPromise.isCPromise(work) && work.isPending) || abortIfLeft());
    }

    function onError(error: unknown): unknown {
      abortIfLeft();
      if (typeof onRejected !== 'function') throw error;
      return callHandler(onRejected, error);
    }

    const link = then.call(request, typeof onFulfilled === 'function' ? onResponse : undefined, onError);
    linkCount++;
    return link;
  }

  Object.defineProperty(request, 'then', { value: addLink, configurable: true, writable: true });
}
