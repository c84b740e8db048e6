// Decides when the runtime has run long enough without letting the event loop turn.
import { nextTurn, now } from '../../base/host.js';
import type { Callback } from './node.js';
import { settings } from './settings.js';

// Reading the clock costs more than a step, so it is read every `stride` steps: often while steps
// are slow, seldom while they are quick.
const MAX_STRIDE = 32;
const QUICK_STRIDE_MS = 0.25;
let stride = 1;
let stepsLeft = 0;
let lastReading = 0;

// A slice begins at a reading of the clock, and lasts until the turn that was requested then.
let sliceStart = -1;
let isOver = false;
let onTurn: Callback | undefined;

function endSlice(): void {
  const callback = onTurn;
  onTurn = undefined;
  sliceStart = -1;
  isOver = false;
  callback?.();
}

function readClock(): boolean {
  if (isOver) return true;
  const time = now();
  stride = time - lastReading < QUICK_STRIDE_MS ? Math.min(stride * 2, MAX_STRIDE) : 1;
  lastReading = time;
  if (sliceStart < 0) {
    sliceStart = time;
    nextTurn(endSlice);
  } else isOver = time - sliceStart >= settings.sliceMs;
  stepsLeft = isOver ? 0 : stride;
  return isOver;
}

/** Counts one step, and tells whether it must wait for the next slice. */
export function isSliceOver(): boolean {
  return --stepsLeft <= 0 && readClock();
}

/** Makes the next step look at the clock. */
export function expireStride(): void {
  stepsLeft = 0;
}

/** Sets what to call when the slice that is over has been followed by a turn. */
export function onNextSlice(callback: Callback): void {
  onTurn = callback;
}
