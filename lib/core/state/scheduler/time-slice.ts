// Decides when the runtime has run long enough without letting the event loop turn.
import { isWorkerd } from '../../../base/host/globals.js';
import { askForTurn, nextTurn, remindOfTurn } from '../../../base/host/loop-turn.js';
import { type FakeClock, fakeClock, realTime } from '../../../base/time/clock.js';
import type { Callback } from '../node.js';
import { settings } from '../settings.js';

// Reading the clock costs more than a step, so it is read every `stride` steps: often while steps
// are slow, seldom while they are quick.
const MAX_STRIDE = 32;
const QUICK_STRIDE_MS = 0.25;

// Where the clock stands still while code runs, a slice is a number of steps. On workerd it is shorter, since real
// timers are waiting there, and not fake ones.
const STEPS_PER_SLICE = isWorkerd ? 1000 : 10_000;

let stride = 1;
let nextReading = 0;
let lastReading = 0;
let lastFake: FakeClock | undefined;

/** The steps of this slice since the clock last moved. */
let steps = 0;

// A slice begins at a reading of the clock, and lasts until the turn that was requested then.
let sliceStart = -1;
let onTurn: Callback | undefined;

function endSlice(): void {
  const callback = onTurn;
  onTurn = undefined;
  sliceStart = -1;
  nextReading -= steps;
  steps = 0;
  callback?.();
}

function readClock(): boolean {
  const fake = fakeClock();
  const time = fake ? fake.now : realTime();
  if (time !== lastReading || fake !== lastFake) steps = 0;
  stride = !fake && time - lastReading < QUICK_STRIDE_MS ? Math.min(stride * 2, MAX_STRIDE) : 1;
  lastReading = time;
  lastFake = fake;
  if (sliceStart < 0) {
    sliceStart = fake ? realTime() : time;
    nextTurn(endSlice);
  } else if (hasUsedSteps() || (!fake && time - sliceStart >= settings.sliceMs)) {
    nextReading = 0;
    return true;
  }
  nextReading = steps + stride;
  return false;
}

const hasUsedSteps = (): boolean => steps > STEPS_PER_SLICE && settings.sliceMs < Infinity;

/** Counts one step, and tells whether it must wait for the next slice. */
export const isSliceOver = (): boolean => ++steps >= nextReading && (isWorkerd ? hasUsedSteps() : readClock());

/** Makes the next step look at the clock. */
export function expireStride(): void {
  nextReading = 0;
}

/** Calls back when the slice that is over has been followed by a turn. */
export function onNextSlice(callback: Callback): void {
  if (isWorkerd) {
    // A turn comes in the request that asks for it, or never, so each caller needs its own.
    return askForTurn(() => {
      steps = 0;
      callback();
    });
  }
  onTurn = callback;
  remindOfTurn();
}
