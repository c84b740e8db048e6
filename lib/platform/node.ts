// The entry `cpromise/node`.
export { exec, ExecError, type ExecOptions, type ExecResult } from './node-exec.js';
export { main } from './node-main.js';
export { forRequest } from './node-request.js';
export { runWorker } from './node-worker.js';
