import type { ServerResponse } from 'node:http';
import { check } from '../core/check.js';
import { checkWork } from '../core/kinds.js';
import { CPromise, type Result, type TaskFunction, type Work } from '../index.js';

const CLIENT_LEFT = 'the client disconnected';

/**
 * Runs `work` as a task that is canceled if the client disconnects before `response` is complete.
 *
 * @example
 * createServer((request, response) => {
 *   forRequest(response, function* () {
 *     response.end(yield render(request.url));
 *   }).catch(() => response.destroy());
 * });
 */
export function forRequest<T>(response: ServerResponse, work: TaskFunction<T>): CPromise<Awaited<T>>;
export function forRequest<W extends Work>(response: ServerResponse, work: W): CPromise<NoInfer<Result<W>>>;
export function forRequest(response: ServerResponse, work: unknown): CPromise<unknown> {
  check(typeof response?.end === 'function' && response.req, 'response', 'an HTTP server response', response);
  checkWork(work);
  const { socket } = response.req;
  if ((response.destroyed || socket.destroyed) && !response.writableFinished) {
    return CPromise.from(work as TaskFunction, { signal: AbortSignal.abort(CLIENT_LEFT) });
  }

  return CPromise.from(({ cancel, defer }) => {
    // A pipelined response has no socket until its turn, and is not told when that closes.
    const closing = response.socket ? response : socket;
    const onClose = (): unknown => response.writableFinished || cancel(CLIENT_LEFT);
    closing.on('close', onClose);
    defer(() => closing.off('close', onClose));
    return CPromise.from(work as TaskFunction);
  });
}
