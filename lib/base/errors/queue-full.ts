import { keepName, nameError } from './class-name.js';

/**
 * What a limiter rejects a job with past its `maxQueued`, and what the events of `on` end with past their `capacity`.
 *
 * @example
 * const limit = limiter({ concurrency: 1, maxQueued: 0 });
 * limit(() => CPromise.delay(10));
 * await limit(() => CPromise.delay(10)).catch(() => console.log('busy'), QueueFullError);
 * // prints: busy
 */
export class QueueFullError extends Error {
  declare name: string;

  /** @internal */
  constructor(message?: string, options?: { cause?: unknown }) {
    super(message, options);
    nameError(this, 'QueueFullError');
  }
}

keepName(QueueFullError, 'QueueFullError');
