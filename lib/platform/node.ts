// The entry `cpromise/node`.
export { exec, ExecError, type ExecResult } from './node-exec.js';
export type { ExecBufferOptions, ExecOptions } from './node-exec-options.js';
export { main } from './node-main.js';
export { forRequest } from './node-request.js';
export { runWorker } from './node-worker.js';
