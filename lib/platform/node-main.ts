import { checkWork } from '../core/kinds.js';
import { CPromise, type TaskFunction, taskTrace, type Work } from '../index.js';

const EXIT_CODES = { SIGINT: 130, SIGTERM: 143 };
const LONGEST_TIMER = 2 ** 31 - 1;

function printFailure(error: unknown): void {
  console.error(error);
  for (const name of taskTrace(error)) console.error(`    in task ${name}`);
}

/** Exits two turns from now, when the errors that nobody handled have been reported. */
function exitSoon(code: number): void {
  setImmediate(() => setImmediate(() => process.exit(code)));
}

/**
 * Runs `work` as the program. SIGINT and SIGTERM cancel it, wait for its cleanup and exit with 130
 * or 143; a second signal exits at once. A failure is printed with its task trace, and exits with 1.
 *
 * @example
 * main(function* () {
 *   const server = yield* this.use(listen, server => server.close());
 *   yield once(server, 'close');
 * });
 */
export function main(work: TaskFunction): void;
export function main(work: Work): void;
export function main(work: unknown): void {
  checkWork(work);
  const controller = new AbortController();
  const keepAlive = setInterval(() => {}, LONGEST_TIMER);
  let signalCode: number | undefined;

  function onSignal(signal: keyof typeof EXIT_CODES): void {
    if (signalCode) process.exit(EXIT_CODES[signal]);
    signalCode = EXIT_CODES[signal];
    controller.abort(signal);
  }

  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  CPromise.from(work as TaskFunction, { signal: controller.signal }).then(
    () => {
      if (signalCode) return exitSoon(signalCode);
      clearInterval(keepAlive);
      process.off('SIGINT', onSignal).off('SIGTERM', onSignal);
    },
    error => {
      if (signalCode && CPromise.isCanceledError(error, 'E_REASON_CANCELED')) return exitSoon(signalCode);
      printFailure(error);
      exitSoon(1);
    },
  );
}
