// A child in a session of its own gets none of the terminal's signals, so the program's end has to take it along.
import { exitCodeOf } from '../program/exit.js';
import { onUnclaimedSignal } from '../program/unclaimed.js';
import { type Family, stopFamiliesNow } from './family.js';

const FATAL_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];
const PATIENCE_MS = 500;

/** The place of a family, which is taken before its first process starts: a signal may come right then. */
export interface Tie {
  family?: Family;
}

const ties = new Set<Tie>();
let releaseSignals: () => void;

function running(): Family[] {
  return [...ties].flatMap(tie => tie.family ?? []);
}

function onExit(): void {
  stopFamiliesNow(running(), 0);
}

function onFatalSignal(signal: NodeJS.Signals): void {
  stopFamiliesNow(running(), PATIENCE_MS);
  ties.forEach(untie);
  try {
    process.kill(process.pid, signal);
  } catch {
    // Windows can report SIGHUP, but cannot send it.
    process.exit(exitCodeOf(signal));
  }
}

function untie(tie: Tie): void {
  if (!ties.delete(tie) || ties.size) return;
  process.off('exit', onExit);
  releaseSignals();
}

/** Has the family of `tie` stopped if the program ends, until the function that it gives is called. */
export function tieToProgram(tie: Tie): () => void {
  if (ties.add(tie).size === 1) {
    process.on('exit', onExit);
    releaseSignals = onUnclaimedSignal(FATAL_SIGNALS, onFatalSignal, { yields: true });
  }
  return () => untie(tie);
}
