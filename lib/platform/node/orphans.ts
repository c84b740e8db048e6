// A child in a session of its own gets none of the terminal's signals, so the program's end has to take it along.
import { type Family, stopFamiliesNow } from './processes.js';
import { onUnclaimedSignal } from './unclaimed.js';

const FATAL_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];
const PATIENCE_MS = 500;

const running = new Set<Family>();
let releaseSignals: () => void;

function onExit(): void {
  stopFamiliesNow(running, 0);
}

function onFatalSignal(signal: NodeJS.Signals): void {
  stopFamiliesNow(running, PATIENCE_MS);
  running.forEach(untie);
  process.kill(process.pid, signal);
}

function untie(family: Family): void {
  if (!running.delete(family) || running.size) return;
  process.off('exit', onExit);
  releaseSignals();
}

/** Has `family` stopped if the program ends, until the function that it gives is called. */
export function tieToProgram(family: Family): () => void {
  if (running.add(family).size === 1) {
    process.on('exit', onExit);
    releaseSignals = onUnclaimedSignal(FATAL_SIGNALS, onFatalSignal, { yields: true });
  }
  return () => untie(family);
}
