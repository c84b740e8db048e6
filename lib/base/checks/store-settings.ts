// The arguments that `taskStore` and `useTask` have in common.
import type { AnyFunction } from '../kinds.js';
import type { Options } from '../types.js';
import { check, checkBody, checkCount, checkDuration, checkOptional } from './arguments.js';
import { type Limits, limitsOf, MANY_AT_ONCE, optionsOf } from './options.js';

const MODES = ['restart', 'drop', 'queue', 'keepLatest'] as const;

/** The function and the options of a store, with their defaults. */
export interface StoreSettings extends Limits {
  fn: AnyFunction;
  mode: (typeof MODES)[number];
  concurrency: number;
  key: ((...args: never[]) => unknown) | undefined;
  throttle: number;
  keepPrevious: boolean;
}

/** How `useTask` takes part in its store. */
export interface StoreHost {
  /** Those for a call that is made now. */
  settings(): StoreSettings;
  /** A `state` with an error is about to be published. If nobody gets to see it, `report` hands that to `onError`. */
  beforeFailure(state: object, report: () => void): void;
}

type Given = Options & { [Name in Exclude<keyof StoreSettings, keyof Limits>]?: StoreSettings[Name] | undefined };

/** Checks them. */
export function storeSettingsOf(fn: unknown, options: Given | undefined, refusals = MANY_AT_ONCE): StoreSettings {
  const { mode = 'restart', concurrency, key, throttle = 50, keepPrevious = false } = optionsOf(options);
  checkBody(fn, 'fn');
  check(MODES.includes(mode), 'mode', "'restart', 'drop', 'queue' or 'keepLatest'", mode);
  if (concurrency !== undefined) {
    check(mode === 'queue', 'concurrency', "left out unless mode is 'queue'", concurrency);
    checkCount(concurrency, 'concurrency', 1);
  }
  checkOptional(key, 'key', 'function');
  checkDuration(throttle, 'throttle');
  checkOptional(keepPrevious, 'keepPrevious', 'boolean');
  return { fn, mode, concurrency: concurrency ?? 1, key, throttle, keepPrevious, ...limitsOf(options, refusals) };
}
