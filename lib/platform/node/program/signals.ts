// The signals that end a program.
import { dumpTree } from '../dump/index.js';
import { cause, exitNow } from './exit.js';
import { isRunning, shutDown, shutdown } from './shutdown.js';
import { onUnclaimedSignal } from './unclaimed.js';

// Ctrl-C reaches a wrapper such as npm too, which passes it on, so the program gets it twice.
const RELAY_MS = 100;

let mayBeRelayed = true;

function onSignal(signal: NodeJS.Signals): void {
  if (!cause.signal) {
    cause.signal = signal;
    // A signal that came while the cleanup kept the thread busy is delivered after the timers.
    setTimeout(() => setImmediate(() => (mayBeRelayed = false)), RELAY_MS).unref();
    if (shutdown?.isFlushing) exitNow();
    shutDown(signal, { isShared: !isRunning() && process.listenerCount(signal) > 1 });
  } else if (shutdown!.isFlushing) exitNow();
  // A terminal that hangs up sends its signal again when its shell has gone, and nobody means that as an order.
  else if (mayBeRelayed || signal === 'SIGHUP') shutdown!.limit();
  else {
    cause.signal = signal;
    exitNow();
  }
}

/** Handles SIGINT and SIGTERM whoever else does, until the function that it gives is called. */
export function takeSignals(): () => void {
  // It comes first, so that it can still count a listener that was added with `once`.
  process.prependListener('SIGINT', onSignal).prependListener('SIGTERM', onSignal);
  return () => void process.off('SIGINT', onSignal).off('SIGTERM', onSignal);
}

/** Handles the signals that nobody else listens to, until the function that it gives is called. */
export function takeUnclaimedSignals(): () => void {
  // A program that listens to SIGHUP itself has another use for it, such as to reload.
  const releaseStops = onUnclaimedSignal(['SIGINT', 'SIGTERM', 'SIGHUP'], onSignal);
  const releaseQuit = onUnclaimedSignal(['SIGQUIT'], () => console.error('%s', dumpTree()));
  return () => (releaseStops(), releaseQuit());
}
