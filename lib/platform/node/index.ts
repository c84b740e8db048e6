// The entry `cpromise/node`.
export { dumpTree } from './dump/index.js';
export { exec, ExecError, type ExecResult } from './exec.js';
export type { ExecBufferOptions, ExecOptions } from './exec-options.js';
export { main } from './main.js';
export { forRequest } from './request.js';
export { runWorker } from './worker.js';
