import { nameError } from '../../../base/errors/class-name.js';

/**
 * What `exec` and `execLines` fail with when the process fails or writes too much.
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
  /** What it had written. `execLines` keeps nothing, and leaves both empty. */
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

/**
 * The error of a process that has done `what`.
 * @internal
 */
export function execError(what: string, exitCode: number | null = null, signal: string | null = null): ExecError {
  return Object.assign(new ExecError(what), { exitCode, signal, stdout: '', stderr: '' });
}
