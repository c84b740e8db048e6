// When a process cannot enter its directory, Node's error names the program, as if that were missing.
import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { attempt } from '../../../base/host/globals.js';

function canEnter(directory: string): boolean {
  return !!attempt(() => {
    accessSync(directory, constants.X_OK);
    return statSync(directory).isDirectory();
  });
}

function blameDirectory(error: NodeJS.ErrnoException, file: string, cwd: SpawnOptions['cwd']): void {
  if (!cwd || !error.syscall?.startsWith('spawn')) return;
  const path = typeof cwd === 'string' ? cwd : fileURLToPath(cwd);
  if (canEnter(path)) return;
  const message = `cwd ${path} is no directory that ${file} can start in (${error.code})`;
  Object.assign(error, { stack: error.stack?.replace(error.message, () => message), message, path });
}

/** `spawn`, with an error that names `cwd` if that is at fault. Node throws some such errors, and emits others. */
export function startProcess(file: string, args: readonly string[], options: SpawnOptions): ChildProcess {
  try {
    return spawn(file, args, options).on('error', error => blameDirectory(error, file, options.cwd));
  } catch (error) {
    blameDirectory(error as Error, file, options.cwd);
    throw error;
  }
}
