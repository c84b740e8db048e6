import type { CPromise } from './types.js';

/** The method of a producer's `emit` that gives several items with one wait, which ends when the last has room. */
export const EMIT_ALL = /* @__PURE__ */ Symbol();

/** What has that method. No other `emit` may be waiting at its call, and there must be an item. */
export interface BatchEmit<T> {
  [EMIT_ALL](items: T[]): CPromise<void>;
}
