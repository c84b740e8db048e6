import { originalOf } from '../../../base/cancels/committed-copy.js';
import { withDefaults } from '../../../base/checks/options.js';
import { CPromise, type Steps, type TaskScope, TimeoutError } from '../../../index.js';
import { ExecError } from './exec-error.js';
import { type Command, type ExecBufferOptions, type ExecOptions, readCommand } from './exec-options.js';
import { collectOutput, noteOutput, type Output } from './output.js';
import { runProcess } from './run.js';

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

function* runToEnd(scope: TaskScope, command: Command): Steps<ExecResult<unknown>> {
  let readOutput: (() => Output) | undefined;
  // It runs last, when the process is gone and its last output has been read.
  scope.defer(({ outcome }) => {
    if (!readOutput || outcome?.status !== 'rejected') return;
    if (outcome.reason instanceof TimeoutError) noteOutput(originalOf(outcome.reason), readOutput());
    else if (outcome.reason instanceof ExecError) Object.assign(outcome.reason, readOutput());
  });
  yield* runProcess(scope, command, {
    listen(child, fail) {
      readOutput = collectOutput(child, command, name =>
        fail(`wrote more to ${name} than maxBuffer (${command.maxBuffer} bytes)`),
      );
    },
    sparesDescendants: true,
  });
  return { ...readOutput!(), exitCode: 0 };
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
  const command = readCommand(file, args, options);
  return CPromise.from(scope => runToEnd(scope, command), withDefaults(command.limits, { label: `exec ${file}` }));
}
