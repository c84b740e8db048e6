/// <reference types="node" preserve="true" />
// The entry `cpromise/node`.
export { dumpTree } from './dump/index.js';
export { exec, type ExecResult } from './process/exec.js';
export { ExecError } from './process/exec-error.js';
export type { ExecBufferOptions, ExecOptions } from './process/exec-options.js';
export { execLines } from './lines/index.js';
export { main } from './program/main.js';
export { forRequest } from './request/index.js';
export { runWorker } from './worker/index.js';
