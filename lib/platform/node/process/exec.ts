import type { ChildProcess } from 'node:child_process';
import { isMainThread } from 'node:worker_threads';
import { originalOf } from '../../../base/cancels/committed-copy.js';
import { check } from '../../../base/checks/arguments.js';
import { withDefaults } from '../../../base/checks/options.js';
import { nameError } from '../../../base/errors/class-name.js';
import { realSetTimeout, unfaked } from '../../../base/time/clock.js';
import { CPromise, type Steps, TimeoutError } from '../../../index.js';
import { ThreadTie } from '../worker/processes.js';
import { type ExecBufferOptions, type ExecOptions, readExecOptions } from './exec-options.js';
import { Family, stopFamily } from './family.js';
import { type Tie, tieToProgram } from './orphans.js';
import { collectOutput, noteOutput } from './output.js';
import { startProcess } from './start.js';

/**
 * What a process wrote, and how it ended.
 *
 * @example
 * const linesOf = ({ stdout }: ExecResult) => stdout.trim().split('\n');
 * console.log(await exec('seq', ['2']).then(linesOf));
 * // prints: [ '1', '2' ]
 */
export interface ExecResult<Output = string> {
  stdout: Output;
  stderr: Output;
  exitCode: number;
}

/**
 * What `exec` rejects with when the process fails or writes too much.
 *
 * @example
 * try {
 *   await exec('sh', ['-c', 'exit 3']);
 * } catch (error) {
 *   if (error instanceof ExecError) console.log(error.exitCode);
 * }
 * // prints: 3
 */
export class ExecError<Output = string> extends Error {
  /** Tells the compiler to expect text, where it would otherwise take `any`. */
  declare static [Symbol.hasInstance]: (value: unknown) => value is ExecError;

  declare name: string;
  /** What it had written. */
  declare readonly stdout: Output;
  declare readonly stderr: Output;
  /** Its exit code, or `null` if it did not exit by itself. */
  declare readonly exitCode: number | null;
  /** The signal that ended it, if any. */
  declare readonly signal: NodeJS.Signals | null;

  /** @internal */
  constructor(message?: string, options?: { cause?: unknown }) {
    super(message, options);
    nameError(this, 'ExecError');
  }
}

// How long output may still come after its process has ended. A descendant can hold the pipe open for ever.
const LAST_OUTPUT_MS = 100;

/** Waits for the pipes to close, for a short and real time. */
function lastOutput(closed: Promise<unknown>): Promise<void> {
  return new Promise(resolve => {
    const timer = realSetTimeout(resolve, LAST_OUTPUT_MS);
    void closed.then(() => resolve(unfaked('clearTimeout')(timer)));
  });
}

/** Stops what is left of a process that did not succeed, and reads its last output. */
function* stop(child: ChildProcess, family: Family, closed: Promise<unknown>): Steps<void> {
  // A child of the failed program, such as a logger, may still be writing its last output.
  if (child.exitCode) yield lastOutput(closed);
  yield stopFamily(family);
  yield lastOutput(closed);
  for (const stream of child.stdio) stream?.destroy();
}

/**
 * Runs a program, with no shell. A cancel sends SIGTERM to it and its descendants, then SIGKILL, and
 * settles when they are gone.
 *
 * @example
 * const { stdout } = await exec('echo', ['hello']).timeout(5000);
 * console.log(stdout.trim());
 * // prints: hello
 */
export function exec(
  file: string,
  args: readonly string[] | undefined,
  options: ExecBufferOptions,
): CPromise<ExecResult<Buffer>>;
export function exec(file: string, args?: readonly string[], options?: ExecOptions): CPromise<ExecResult>;
export function exec(
  file: string,
  args: readonly string[] = [],
  options?: ExecOptions | ExecBufferOptions,
): CPromise<ExecResult<unknown>> {
  const settings = readExecOptions(options);
  const { killAfter, maxBuffer, input, limits, spawnOptions } = settings;
  check(typeof file === 'string' && file, 'file', 'the name or path of a program', file);
  check(Array.isArray(args) && args.every(each => typeof each === 'string'), 'args', 'an array of strings', args);

  return CPromise.from(
    function* ({ defer, onCancel }) {
      const tie: Tie = {};
      defer(tieToProgram(tie));
      const thread = isMainThread ? undefined : new ThreadTie();
      if (thread) defer(() => thread.untie());
      if (thread?.isEnding) yield CPromise.delay(Infinity);
      const child = startProcess(file, args, spawnOptions);
      if (child.pid) thread?.started(child, killAfter);
      const closed = new Promise(resolve => child.on('close', resolve));
      const { promise: succeeded, resolve, reject } = CPromise.withResolvers();
      let stoppedBy: unknown;

      function fail(what: string): void {
        stoppedBy ??= Object.assign(new ExecError(`${file} ${what}`), {
          exitCode: child.exitCode,
          signal: child.signalCode,
        });
        reject(stoppedBy);
      }

      const readOutput = collectOutput(child, settings, name =>
        fail(`wrote more to ${name} than maxBuffer (${maxBuffer} bytes)`),
      );
      child.on('error', reject);
      child.on(
        'exit',
        (code, signal) => code === 0 || fail(signal ? `was ended by ${signal}` : `exited with code ${code}`),
      );
      child.on('close', () => resolve());
      // A program need not read its input. With none, stdin is closed all the same, or one that reads would wait for
      // ever.
      child.stdin?.on('error', () => {}).end(input);
      onCancel(reason => (stoppedBy = reason));

      if (child.pid) {
        const isReaped = (): boolean => child.exitCode !== null || child.signalCode !== null;
        const family = (tie.family = new Family({ pid: child.pid, killAfter, isReaped }));
        defer(function* () {
          if ((!stoppedBy && !succeeded.isRejected) || thread?.isEnding) return;
          yield* stop(child, family, closed);
          if (stoppedBy instanceof TimeoutError) noteOutput(originalOf(stoppedBy), readOutput());
          else if (stoppedBy instanceof ExecError) Object.assign(stoppedBy, readOutput());
        });
      }
      yield succeeded.label(`process ${child.pid}`);
      return { ...readOutput(), exitCode: 0 };
    },
    withDefaults(limits, { label: `exec ${file}` }),
  );
}
