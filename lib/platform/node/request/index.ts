import type { ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { check, checkWork } from '../../../base/checks/arguments.js';
import { limitsOf } from '../../../base/checks/options.js';
import { reportError } from '../../../core/lowlevel.js';
import { CPromise, type Options, type Result, type TaskFunction, type Work } from '../../../index.js';
import { drain } from './drain.js';
import { inFlight, isStoppedByMain, leaveToHeir, noteRequest } from './in-flight.js';
import { type AnyResponse, lineOf, onEnd } from './line.js';

const CLIENT_LEFT = 'the client disconnected';

/**
 * Runs `work` as a task that is canceled if the client disconnects before `response` is complete. So is what
 * it has left running by then, such as a request whose body it pipes to the client. When `main` ends, it gets time to
 * finish before the defers of `main` run, and a new request is refused.
 *
 * @example
 * import { createServer } from 'node:http';
 * export const server = createServer((request, response) => {
 *   forRequest(response, function* () {
 *     response.end(yield* CPromise.delay(1000, 'the report'));
 *   }).catch(() => response.destroy());
 * });
 */
export function forRequest<T>(
  response: ServerResponse | Http2ServerResponse,
  work: TaskFunction<T>,
  options?: Options,
): CPromise<Awaited<T>>;
export function forRequest<W extends Work>(
  response: ServerResponse | Http2ServerResponse,
  work: W,
  options?: Options,
): CPromise<NoInfer<Result<W>>>;
export function forRequest(response: AnyResponse, work: unknown, options?: Options): CPromise<unknown> {
  check(typeof response?.end === 'function' && response.req, 'response', 'an HTTP server response', response);
  checkWork(work);
  const limits = limitsOf(options);
  const { emitters, isOver, isComplete } = lineOf(response);
  noteRequest();
  const refusal = drain?.refuse(response);
  if (isOver || refusal) {
    const reason = isOver && !isComplete() ? CLIENT_LEFT : refusal;
    const signal = reason ? AbortSignal.abort(reason) : limits?.signal;
    return inFlight(CPromise.from(work as TaskFunction, { ...limits, signal }), response);
  }

  let task!: CPromise<unknown>;
  // The keeper lasts as long as the response, and so inherits what the task leaves running.
  const keeper = CPromise.from(
    scope => {
      const over = CPromise.withResolvers();
      function onClose(): void {
        if (!(isComplete() || task.cancel(CLIENT_LEFT) || task.isCanceled)) return void scope.cancel(CLIENT_LEFT);
        leaveToHeir(scope);
        over.resolve();
      }
      for (const emitter of emitters) scope.defer(onEnd(emitter, onClose));
      // With options, even a promise gets a task of its own, which the client can cancel while others wait for that.
      task = inFlight(CPromise.from(work as TaskFunction, limits ?? {}), response);
      return over.promise;
    },
    { grace: limits?.grace, label: 'response' },
  );
  inFlight(keeper, response).catch(
    error => isStoppedByMain(keeper) || CPromise.isCanceledError(error) || reportError(error),
  );
  return task;
}
