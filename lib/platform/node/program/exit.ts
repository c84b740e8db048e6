import { constants } from 'node:os';

/** The exit code that shells give a program that `signal` has ended. */
export const exitCodeOf = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/** Calls back when all that has been written to `stream` is out, or cannot get out. */
function flush(stream: NodeJS.WriteStream): Promise<unknown> {
  // A reader that has left is no reason to crash now.
  return new Promise(resolve => stream.on('error', resolve).write('', resolve));
}

const nextTurn = (): Promise<void> => new Promise(resolve => setImmediate(resolve));

/** Exits when the errors that nobody handled have been reported, two turns from now, and the output is out. */
export async function exitWhenFlushed(code: number): Promise<never> {
  await nextTurn().then(nextTurn);
  await Promise.all([process.stdout, process.stderr].map(flush));
  process.exit(code);
}
