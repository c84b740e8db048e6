import { attempt } from './globals.js';

/** A weak reference, or on a host without those a strong one. */
export function weakly<T extends object>(target: T): { deref(): T | undefined } {
  return attempt(() => new WeakRef(target)) ?? { deref: () => target };
}
