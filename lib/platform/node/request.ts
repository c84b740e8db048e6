import type { ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { check, graceOptionsOf } from '../../base/check.js';
import { checkWork } from '../../base/kinds.js';
import { CPromise, type GraceOptions, type Result, type TaskFunction, type Work } from '../../index.js';

type AnyResponse = ServerResponse | Http2ServerResponse;

const CLIENT_LEFT = 'the client disconnected';

/** The way to the client, as far as one response is concerned. */
interface Line {
  /** What emits `close` when the response is over, complete or not. */
  emitters: NodeJS.EventEmitter[];
  isOver: boolean;
  isComplete(): boolean;
}

function lineOf(response: AnyResponse): Line {
  if ('stream' in response && response.req.httpVersionMajor === 2) {
    const { stream } = response;
    // Node ends a stream that is reset, so only these tell a reset from an answer.
    const isComplete = (): boolean => !stream.aborted && !stream.rstCode;
    return { emitters: [stream], isOver: stream.destroyed, isComplete };
  }
  const { socket } = response.req;
  return {
    // A pipelined response has no socket until its turn, and is not told when that closes.
    emitters: response.socket ? [response] : [response, socket],
    // A request that has been destroyed, as by `for await`, has let go of its socket.
    isOver: response.destroyed || !!(response.socket ?? socket)?.destroyed,
    isComplete: () => response.writableFinished,
  };
}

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
      for (const emitter of emitters) emitter?.on('close', onClose);
      defer(() => emitters.forEach(emitter => emitter?.off('close', onClose)));
      task = CPromise.from(() => CPromise.from(work as TaskFunction, graced));
      return over.promise;
    },
    { ...graced, label: 'response' },
  );
  keeper.catch(error => CPromise.isCanceledError(error) || CPromise.configure({}).onError(error));
  return task;
}
