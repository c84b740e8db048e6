import type { ServerResponse } from 'node:http';
import type { CPromise } from 'cpromise';
import { exec, forRequest, main, runWorker } from 'cpromise/node';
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
// @ts-expect-error -- there is no shell
exec('ls', [], { shell: true });
