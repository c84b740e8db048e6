// When a process cannot enter its directory, Node's error names the program, as if that were missing.
import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

function isKnownToBeShut(directory: string): boolean {
  try {
    accessSync(directory, constants.X_OK);
    return !statSync(directory).isDirectory();
  } catch (error) {
    // Node's permissions may forbid a look at a directory that a child can enter.
    return (error as NodeJS.ErrnoException).code !== 'ERR_ACCESS_DENIED';
  }
}

function blameDirectory(error: NodeJS.ErrnoException, file: string, cwd: SpawnOptions['cwd']): void {
  if (!cwd || !error.syscall?.startsWith('spawn')) return;
  const path = typeof cwd === 'string' ? cwd : fileURLToPath(cwd);
  if (!isKnownToBeShut(path)) return;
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
