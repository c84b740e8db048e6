import type { ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { check, checkWork, graceOptionsOf } from '../../base/check.js';
import { reportError, warnOfIgnored } from '../../core/lowlevel.js';
import { CPromise, type GraceOptions, type Result, type TaskFunction, type Work } from '../../index.js';
import { type AnyResponse, lineOf, onEnd } from './line.js';

const CLIENT_LEFT = 'the client disconnected';

/**
 * Runs `work` as a task that is canceled if the client disconnects before `response` is complete. So is what
 * it has left running by then, such as a request whose body it pipes to the client.
 *
 * @example
 * createServer((request, response) => {
 *   forRequest(response, function* () {
 *     response.end(yield* wait(render(request.url, this.signal)));
 *   }, { grace: 5000 }).catch(() => response.destroy());
 * });
 */
export function forRequest<T>(
  response: ServerResponse | Http2ServerResponse,
  work: TaskFunction<T>,
  options?: GraceOptions,
): CPromise<Awaited<T>>;
export function forRequest<W extends Work>(
  response: ServerResponse | Http2ServerResponse,
  work: W,
  options?: GraceOptions,
): CPromise<NoInfer<Result<W>>>;
export function forRequest(response: AnyResponse, work: unknown, options?: GraceOptions): CPromise<unknown> {
  check(typeof response?.end === 'function' && response.req, 'response', 'an HTTP server response', response);
  checkWork(work);
  const graced = graceOptionsOf(options);
  warnOfIgnored(
    'forRequest',
    options,
    ['timeout', 'signal', 'concurrency'],
    'forRequest(response, () => CPromise.from(work, {}))',
  );
  const { emitters, isOver, isComplete } = lineOf(response);
  if (isOver)
    return CPromise.from(work as TaskFunction, {
      ...graced,
      signal: isComplete() ? undefined : AbortSignal.abort(CLIENT_LEFT),
    });

  let task!: CPromise<unknown>;
  // The keeper lasts as long as the response, and so inherits what the task leaves running.
  const keeper = CPromise.from(
    ({ cancel, defer }) => {
      const over = CPromise.withResolvers();
      function onClose(): void {
        if (isComplete() || task.cancel(CLIENT_LEFT) || task.isCanceled) over.resolve();
        else cancel(CLIENT_LEFT);
      }
      for (const emitter of emitters) defer(onEnd(emitter, onClose));
      task = CPromise.from(() => CPromise.from(work as TaskFunction, graced));
      return over.promise;
    },
    { ...graced, label: 'response' },
  );
  keeper.catch(error => CPromise.isCanceledError(error) || reportError(error));
  return task;
}
