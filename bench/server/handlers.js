// One request handler, written both ways. It makes five lookups at once under one time limit, and stops them all when
// the limit runs out, one fails, or the client leaves.
import { CPromise, currentScope, task, wait } from 'cpromise';
import { forRequest } from 'cpromise/node';

export const KEYS = ['user', 'orders', 'prices', 'stock', 'offers'];

function cpromise(lookUp, ms) {
  const load = task(function* (key) {
    return yield* wait(lookUp(key, currentScope().signal));
  });
  return response =>
    forRequest(response, function* () {
      const parts = yield* CPromise.all(KEYS.map(key => load(key))).timeout(ms);
      response.end(parts.join());
    });
}

// One controller and a plain timer, which is cheaper than `AbortSignal.any` with `AbortSignal.timeout`.
function native(lookUp, ms) {
  return async response => {
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(new DOMException('timeout', 'TimeoutError')), ms);
    response.on('close', () => response.writableFinished || controller.abort());
    try {
      const parts = await Promise.all(KEYS.map(key => lookUp(key, controller.signal)));
      response.end(parts.join());
    } catch (error) {
      controller.abort(error);
      throw controller.signal.reason;
    } finally {
      clearTimeout(timer);
    }
  };
}

export const HANDLERS = { cpromise, native };
