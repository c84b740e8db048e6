/// <reference types="node" preserve="true" />
// The entry `cpromise/node`.
export { dumpTree } from './dump/index.js';
export { exec, ExecError, type ExecResult } from './process/exec.js';
export type { ExecBufferOptions, ExecOptions } from './process/exec-options.js';
export { main } from './program/main.js';
export { forRequest } from './request/index.js';
export { runWorker } from './worker/index.js';
