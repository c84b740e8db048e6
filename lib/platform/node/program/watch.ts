// Listens to the process for as long as a program has something that an abrupt end would cut off.
import { observe } from '../../../core/lowlevel.js';
import { watchConnections } from '../request/connections.js';
import { appointHeir, isServing, whenServing } from '../request/in-flight.js';
import { isCommitting } from './commits.js';
import { takeUncaught, watchOutput } from './crashes.js';
import { hasLateResource, watchAcquires } from './leftovers.js';
import { isRunning, shutdown } from './shutdown.js';
import { takeSignals, takeUnclaimedSignals } from './signals.js';
import { keepAlive } from './waiting.js';

/** Gives what turns something on and off. `start` gives its undoing. */
function switchOf(start: () => () => void): (isOn: boolean) => void {
  let undo: (() => void) | undefined;
  return isOn => {
    if (isOn) return void (undo ??= start());
    undo?.();
    undo = undefined;
  };
}

const signals = switchOf(takeSignals);
const unclaimedSignals = switchOf(takeUnclaimedSignals);
const uncaught = switchOf(takeUncaught);

let isSetUp = false;
// It stays so, since a signal that comes just as its listener goes is lost.
let hasWorkOutsideMain = false;

/** Work goes on past the success of `main`. */
export function noteWorkOutsideMain(): void {
  hasWorkOutsideMain = true;
  adjustWatch();
}

function setUp(): void {
  appointHeir();
  watchAcquires();
  watchConnections();
  watchOutput();
  whenServing(adjustWatch);
  const onWork = (): unknown => hasWorkOutsideMain || isRunning() || noteWorkOutsideMain();
  observe({ beforeCommit: onWork, afterUse: onWork });
}

/** A call of `main` has begun or succeeded. */
export function adjustWatch(): void {
  if (!isSetUp) setUp();
  isSetUp = true;
  if (shutdown) return;
  hasWorkOutsideMain ||= !isRunning() && (isCommitting() || hasLateResource());
  keepAlive(isRunning());
  const isInCharge = isRunning() || isServing;
  signals(isInCharge);
  unclaimedSignals(isInCharge || hasWorkOutsideMain);
  uncaught(isInCharge || hasWorkOutsideMain);
}
