// The arguments that `taskStore` and `useTask` have in common.
import { check, checkBody, checkCount, checkDuration, checkGrace, checkOptional, optionsOf } from './arguments.js';
import type { AnyFunction } from '../kinds.js';

const MODES = ['restart', 'drop', 'queue', 'keepLatest'] as const;

/** The function and the options of a store, with their defaults. */
export interface StoreSettings {
  fn: AnyFunction;
  mode: (typeof MODES)[number];
  concurrency: number;
  timeout: number | undefined;
  grace: number | undefined;
  throttle: number;
  keepPrevious: boolean;
  signal?: AbortSignal | undefined;
}

type Given = { [Name in keyof StoreSettings]?: StoreSettings[Name] | undefined };

/** Checks them. The signal is left to the caller. */
export function storeSettingsOf(fn: unknown, options: Given | undefined): StoreSettings {
  const { mode = 'restart', concurrency, timeout, grace, throttle = 50, keepPrevious = false } = optionsOf(options);
  checkBody(fn, 'fn');
  check(MODES.includes(mode), 'mode', "'restart', 'drop', 'queue' or 'keepLatest'", mode);
  if (concurrency !== undefined) {
    check(mode === 'queue', 'concurrency', "left out unless mode is 'queue'", concurrency);
    checkCount(concurrency, 'concurrency', 1);
  }
  if (timeout !== undefined) checkDuration(timeout, 'timeout');
  checkGrace(grace);
  checkDuration(throttle, 'throttle');
  checkOptional(keepPrevious, 'keepPrevious', 'boolean');
  return { fn, mode, concurrency: concurrency ?? 1, timeout, grace, throttle, keepPrevious };
}
