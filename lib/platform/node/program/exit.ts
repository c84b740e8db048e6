// How the process ends: with which code or by which signal, and what it prints before.
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { escapeControls } from '../../../base/stacks/frames.js';
import { taskTrace } from '../../../index.js';
import { restoreDefault } from './unclaimed.js';

/** The exit code that shells give a program that `signal` has ended. */
export const exitCodeOf = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/** Why the program is ending. */
export const cause = {
  signal: undefined as NodeJS.Signals | undefined,
  hasBrokenOutput: false,
  hasFailed: false,
  /** Its work has fulfilled although it was told to stop, as after a commit. */
  hasSucceeded: false,
};

// That of SIGPIPE, which Node ignores and Windows lacks.
const BROKEN_OUTPUT = 141;

/** Makes the exit that of a failure, even if the process ends by itself. */
export function noteFailure(): void {
  cause.hasFailed = true;
  if (!Number(process.exitCode)) process.exitCode = 1;
}

const printed = new Set<unknown>();

/** Prints a failure of the program, unless it has come by another way already. */
export function fail(error: unknown): void {
  noteFailure();
  if (printed.has(error)) return;
  printed.add(error);
  console.error(error);
  for (const name of taskTrace(error)) console.error(escapeControls(`    in task ${name}`));
}

/** A shell stops its script or loop at Ctrl-C only if the program has died of that signal. */
function dieOfInterrupt(): never {
  const code = (process.exitCode = exitCodeOf('SIGINT'));
  try {
    // Node does neither at a signal that has been listened to.
    process.emit('exit', code);
    if (isatty(0) && process.stdin.isRaw) process.stdin.setRawMode(false);
  } catch (error) {
    console.error(error);
  }
  process.removeAllListeners('exit');
  restoreDefault('SIGINT');
  // On Windows that would exit with 1. And the first process of a container outlives it.
  if (process.platform !== 'win32') process.kill(process.pid, 'SIGINT');
  process.exit(code);
}

/** Ends the process at once. An exit code that the program has set itself is kept. */
export function exitNow(): never {
  const { signal, hasBrokenOutput, hasFailed, hasSucceeded } = cause;
  if (hasFailed) process.exit(Number(process.exitCode) || 1);
  if (signal === 'SIGINT') dieOfInterrupt();
  const codeOfStop = signal ? exitCodeOf(signal) : hasBrokenOutput ? BROKEN_OUTPUT : 1;
  process.exit(process.exitCode ?? (hasSucceeded ? 0 : codeOfStop));
}

/** Calls back when all that has been written to `stream` is out, or cannot get out. */
const flush = (stream: NodeJS.WriteStream): Promise<unknown> => new Promise(resolve => stream.write('', resolve));

const nextTurn = (): Promise<void> => new Promise(resolve => setImmediate(resolve));

/** Exits when the errors that nobody handled have been reported, two turns from now, and the output is out. */
export async function exitWhenFlushed(): Promise<never> {
  await nextTurn().then(nextTurn);
  await Promise.all([process.stdout, process.stderr].map(flush));
  exitNow();
}
