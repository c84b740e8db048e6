import type { SpawnOptions } from 'node:child_process';
import { check, checkCount, checkDuration } from '../../../base/checks/arguments.js';
import { limitsOf, optionsOf } from '../../../base/checks/options.js';
import type { Options } from '../../../index.js';

/**
 * The options of Node's `spawn`, without a shell, those of all work, and four more.
 *
 * @example
 * const options: ExecOptions = { input: 'hello', killAfter: 1000, timeout: 5000 };
 * console.log((await exec('cat', [], options)).stdout);
 * // prints: hello
 */
export interface ExecOptions extends Omit<SpawnOptions, 'shell' | 'killSignal' | 'signal' | 'timeout'>, Options {
  /** The milliseconds from SIGTERM to SIGKILL. By default 5000. */
  killAfter?: number | undefined;
  /** The most bytes kept of stdout, and of stderr, or for `execLines` of one line. It may be `Infinity`, and is 16 MiB by default. */
  maxBuffer?: number | undefined;
  /** What the program reads from its stdin. A string is sent as UTF-8. By default it is empty. */
  input?: string | NodeJS.ArrayBufferView | undefined;
  /** How the output is decoded. By default UTF-8. */
  encoding?: BufferEncoding | undefined;
}

/**
 * The options of an `exec` that gives its output as bytes.
 *
 * @example
 * const options: ExecBufferOptions = { input: 'hi', encoding: 'buffer' };
 * console.log((await exec('cat', [], options)).stdout);
 * // prints: <Buffer 68 69>
 */
export interface ExecBufferOptions extends Omit<ExecOptions, 'encoding'> {
  /** Gives `stdout` and `stderr` as `Buffer`s. */
  encoding: 'buffer';
}

const SPAWN_OPTIONS = 'argv0 cwd detached env gid serialization stdio uid windowsHide windowsVerbatimArguments'.split(
  ' ',
);

/**
 * A program with its arguments and its options, all checked.
 * @internal
 */
export type Command = ReturnType<typeof readCommand>;

/**
 * Checks the arguments of a call, fills in the defaults, and sets the options for `spawn` apart.
 * @internal
 */
export function readCommand(
  file: string,
  args: readonly string[],
  options: ExecOptions | ExecBufferOptions | undefined,
) {
  check(typeof file === 'string' && file, 'file', 'the name or path of a program', file);
  check(Array.isArray(args) && args.every(each => typeof each === 'string'), 'args', 'an array of strings', args);
  const given = optionsOf(options as (ExecOptions | ExecBufferOptions) & Pick<SpawnOptions, 'shell'>);
  const {
    killAfter = 5000,
    maxBuffer = 16 * 2 ** 20,
    encoding = 'utf8',
    input,
    timeout,
    signal,
    grace,
    label,
    shell,
    ...rest
  } = given;
  check(!shell, 'shell', 'left out; to use a shell, run it as the file', shell);
  for (const [name, value] of Object.entries(rest))
    check(value === undefined || SPAWN_OPTIONS.includes(name), name, 'left out; exec has no such option', value);
  const limits = limitsOf({ timeout, signal, grace, label });
  checkDuration(killAfter, 'killAfter');
  checkCount(maxBuffer, 'maxBuffer', 0);
  check(
    encoding === 'buffer' || Buffer.isEncoding(encoding),
    'encoding',
    "'buffer' or the name of an encoding",
    encoding,
  );

  const hasInput = input !== undefined;
  const { detached = process.platform !== 'win32', stdio = [hasInput ? 'pipe' : 'ignore', 'pipe', 'pipe'] } = rest;
  const stdin = (Array.isArray(stdio) ? stdio[0] : stdio) ?? 'pipe';
  check(!hasInput || typeof input === 'string' || ArrayBuffer.isView(input), 'input', 'a string or bytes', input);
  check(!hasInput || stdin === 'pipe' || stdin === 'overlapped', 'input', 'left out unless stdin is a pipe', input);

  const bytes = ArrayBuffer.isView(input) ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength) : input;
  const spawnOptions: SpawnOptions = { ...rest, detached, stdio };
  return { file, args: [...args], killAfter, maxBuffer, encoding, input: bytes, limits, spawnOptions };
}
