import type { ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import type { CPromise, Stream } from 'cpromise';
import { dumpTree, exec, ExecError, execLines, forRequest, main, runWorker } from 'cpromise/node';
import { exact } from './exact.js';

declare const response: ServerResponse;

const results = {
  exec: exec('git', ['status'], { cwd: '.', killAfter: 1 }).then(({ exitCode }) => exitCode),
  worker: runWorker<number>('worker.js'),
  request: forRequest(response, function* () {
    const untyped = yield 1;
    return Number(untyped);
  }),
};
exact<{ [K in keyof typeof results]: CPromise<number> }>()(results);
main(async ({ signal }) => exact<AbortSignal>()(signal));
exec('cat', [], { input: 'text', encoding: 'hex' }).then(({ stdout }) => exact<string>()(stdout));
exec('cat', [], { encoding: 'buffer' }).then(
  ({ stdout }) => exact<Buffer>()(stdout),
  (error: unknown) => error instanceof ExecError && exact<string>()(error.stderr),
);
declare const http2Response: Http2ServerResponse;
forRequest(http2Response, () => http2Response.end());
// @ts-expect-error -- there is no shell
exec('ls', [], { shell: true });
exact<Stream<{ from: 'stdout' | 'stderr'; text: string }>>()(execLines('make', [], { killAfter: 1, timeout: 1 }));
// @ts-expect-error -- a line is text
execLines('cat', [], { encoding: 'buffer' });

exact<string>()(dumpTree() + dumpTree(exec('git')));
// @ts-expect-error -- a native promise has no tree
dumpTree(Promise.resolve());
