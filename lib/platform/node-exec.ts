import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { check, checkCount, checkDuration, optionsOf } from '../core/check.js';
import { CPromise } from '../index.js';
import { signalFamily, stopFamily } from './node-processes.js';

/** The options of Node's `spawn`, without a shell, and two more. */
export interface ExecOptions extends Omit<SpawnOptions, 'shell' | 'killSignal'> {
  /** The milliseconds from SIGTERM to SIGKILL. By default 5000. */
  killAfter?: number | undefined;
  /** The most bytes kept of stdout, and of stderr. By default 16 MiB. */
  maxBuffer?: number | undefined;
}

/** What a process wrote, as UTF-8, and how it ended. */
export interface ExecResult {
  stdout: string;
  stderr: string;
  exitCode: number;
}

/** What `exec` rejects with when the process fails or writes too much. */
export class ExecError extends Error {
  override name = 'ExecError';
  /** What it had written. */
  declare readonly stdout: string;
  declare readonly stderr: string;
  /** Its exit code, or `null` if it did not exit by itself. */
  declare readonly exitCode: number | null;
  /** The signal that ended it, if any. */
  declare readonly signal: NodeJS.Signals | null;
}

// A child in a process group of its own does not get the terminal's Ctrl-C, so an exit takes it along.
const running = new Set<ChildProcess>();

function killRunning(): void {
  for (const child of running) signalFamily(child, 'SIGKILL');
}

function collectOutput(child: ChildProcess, file: string, maxBuffer: number): CPromise<ExecResult> {
  return new CPromise(
    (resolve, reject) => {
      const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
      const output = () => ({
        stdout: Buffer.concat(chunks.stdout).toString(),
        stderr: Buffer.concat(chunks.stderr).toString(),
      });
      const fail = (what: string): void =>
        reject(
          Object.assign(new ExecError(`${file} ${what}`), output(), {
            exitCode: child.exitCode,
            signal: child.signalCode,
          }),
        );

      for (const name of ['stdout', 'stderr'] as const) {
        let room = maxBuffer;
        child[name]?.on('data', (chunk: Buffer) => {
          if (room < 0) return;
          chunks[name].push(chunk.subarray(0, room));
          if ((room -= chunk.length) < 0) fail(`wrote more to ${name} than maxBuffer (${maxBuffer} bytes)`);
        });
      }
      child.on('error', reject).on('close', (exitCode, signal) => {
        if (exitCode === 0) resolve({ ...output(), exitCode });
        else fail(signal ? `was ended by ${signal}` : `exited with code ${exitCode}`);
      });
    },
    { label: `process ${child.pid}` },
  );
}

/**
 * Runs a program, with no shell. A cancel sends SIGTERM to it and its descendants, then SIGKILL, and
 * settles when they are gone.
 *
 * @example
 * const { stdout } = yield* exec('git', ['status', '--short']).timeout(5000);
 */
export function exec(file: string, args: readonly string[] = [], options?: ExecOptions): CPromise<ExecResult> {
  const { killAfter = 5000, maxBuffer = 16 * 2 ** 20, timeout, signal, ...spawnOptions } = optionsOf(options);
  const { shell } = spawnOptions as SpawnOptions;
  check(typeof file === 'string' && file, 'file', 'the name or path of a program', file);
  check(Array.isArray(args) && args.every(each => typeof each === 'string'), 'args', 'an array of strings', args);
  check(!shell, 'shell', 'left out; to use a shell, run it as the file', shell);
  checkDuration(killAfter, 'killAfter');
  checkCount(maxBuffer, 'maxBuffer', 0);

  return CPromise.from(
    function* ({ defer }) {
      const { detached = process.platform !== 'win32', stdio = ['ignore', 'pipe', 'pipe'] } = spawnOptions;
      const child = spawn(file, args, { ...spawnOptions, detached, stdio });
      let hasClosed = false;
      child.on('close', () => (hasClosed = true));
      // Nobody could write to it, and a program that reads it would wait for ever.
      child.stdin?.end();
      if (child.pid) {
        if (running.add(child).size === 1) process.on('exit', killRunning);
        defer(() => running.delete(child) && !running.size && process.off('exit', killRunning));
        defer(function* stop() {
          if (hasClosed) return;
          yield* stopFamily(child, killAfter);
          for (const stream of child.stdio) stream?.destroy();
        });
      }
      return yield* collectOutput(child, file, maxBuffer);
    },
    { timeout, signal, label: `exec ${file}` },
  );
}
