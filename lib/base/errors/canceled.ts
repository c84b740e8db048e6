import { keepName } from './class-name.js';

/**
 * The code of a plain cancel.
 *
 * @example
 * console.log(CanceledError.from('the user left').code === E_REASON_CANCELED);
 * // prints: true
 */
export const E_REASON_CANCELED = 'E_REASON_CANCELED';
/**
 * The code of a `TimeoutError`.
 *
 * @example
 * await CPromise.delay(60_000).timeout(10).canceled(error => console.log(error.code === E_REASON_TIMEOUT));
 * // prints: true
 */
export const E_REASON_TIMEOUT = 'E_REASON_TIMEOUT';
/**
 * The code of a cancel by `await using`.
 *
 * @example
 * {
 *   await using job = CPromise.delay(60_000);
 *   job.canceled(error => console.log(error.code === E_REASON_DISPOSED));
 * }
 * // prints: true
 */
export const E_REASON_DISPOSED = 'E_REASON_DISPOSED';
/**
 * The code of a cancel because a component was unmounted.
 *
 * @example
 * const job = CPromise.delay(60_000);
 * job.cancel(E_REASON_UNMOUNTED);
 * await job.canceled(error => console.log(error.code));
 * // prints: E_REASON_UNMOUNTED
 */
export const E_REASON_UNMOUNTED = 'E_REASON_UNMOUNTED';

/**
 * Why work was canceled.
 *
 * @example
 * const quiet: CancelCode[] = [E_REASON_CANCELED, E_REASON_UNMOUNTED];
 * console.log(CPromise.isCanceledError(new TimeoutError(), ...quiet));
 * // prints: false
 */
export type CancelCode =
  typeof E_REASON_CANCELED | typeof E_REASON_TIMEOUT | typeof E_REASON_DISPOSED | typeof E_REASON_UNMOUNTED;

/**
 * The codes, as `CanceledError` and `CPromise` both have them.
 * @internal
 */
export const CODES = { E_REASON_CANCELED, E_REASON_TIMEOUT, E_REASON_DISPOSED, E_REASON_UNMOUNTED } as const;

/**
 * A registered symbol, so that copies of the package recognize each other's errors.
 * @internal
 */
export const BRAND = Symbol.for('cpromise.CanceledError');

/**
 * The key under which the reason of a signal keeps the cancel that it stands for.
 * @internal
 */
export const BEHIND_REASON = Symbol.for('cpromise.cancelBehindReason');

/**
 * The cancel that `error` stands for if it is the reason of a signal, or else `error` itself.
 * @internal
 */
export function cancelBehind<E>(error: E): E | CanceledError {
  return CanceledError.isCanceledError(error) && BEHIND_REASON in error
    ? (error[BEHIND_REASON] as CanceledError)
    : error;
}

/**
 * What canceled work rejects with, and what a canceled task gets thrown at its `yield`.
 *
 * @example
 * const job = CPromise.delay(60_000);
 * job.cancel('the user left');
 * await job.catch(error => console.log(error instanceof CanceledError, error.message, error.code));
 * // prints: true the user left E_REASON_CANCELED
 */
export class CanceledError extends Error {
  /** The code of a plain cancel. */
  declare static readonly E_REASON_CANCELED: typeof E_REASON_CANCELED;
  /** The code of a `TimeoutError`. */
  declare static readonly E_REASON_TIMEOUT: typeof E_REASON_TIMEOUT;
  /** The code of a cancel by `await using`. */
  declare static readonly E_REASON_DISPOSED: typeof E_REASON_DISPOSED;
  /** The code of a cancel because a component was unmounted. */
  declare static readonly E_REASON_UNMOUNTED: typeof E_REASON_UNMOUNTED;

  /** Why the work was canceled. */
  declare readonly code: CancelCode;
  /** The reason given to `cancel`, if it was not a string. */
  declare cause?: unknown;
  /** Whether a `commit` has fulfilled in the work that got this error, which must then not simply be done again. */
  declare readonly committed: boolean;

  constructor(message?: string, code?: CancelCode);
  constructor(message?: string, options?: { code?: CancelCode; cause?: unknown });
  constructor(message = 'canceled', options?: CancelCode | { code?: CancelCode; cause?: unknown }) {
    super(message, options as ErrorOptions);
    this.code = (typeof options === 'string' ? options : options?.code) ?? E_REASON_CANCELED;
  }

  /** Makes `instanceof` hold for the errors of other copies of the package too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this === TimeoutError) return this.isCanceledError(value, E_REASON_TIMEOUT);
    return this === CanceledError ? this.isCanceledError(value) : super[Symbol.hasInstance](value);
  }

  /** Gives the error that `cancel(reason)` would use. */
  static from(reason?: unknown): CanceledError {
    if (reason == null) return new CanceledError();
    if (reason === E_REASON_TIMEOUT) return new TimeoutError();
    if (typeof reason === 'string') {
      const code = Object.hasOwn(CODES, reason) ? (reason as CancelCode) : undefined;
      return new CanceledError(code?.slice('E_REASON_'.length).toLowerCase() ?? reason, code);
    }
    try {
      if (CanceledError.isCanceledError(reason)) return cancelBehind(reason);
      if ((reason as Error).name === 'TimeoutError') return new TimeoutError(undefined, { cause: reason });
    } catch {
      // `cancel` never throws, not even for a reason that cannot be read.
    }
    return new CanceledError(undefined, { cause: reason });
  }

  /** Whether `error` is a cancel or a timeout; with `codes`, whether it has one of them. */
  static isCanceledError(error: unknown, ...codes: CancelCode[]): error is CanceledError {
    try {
      return (
        !!(error as Record<symbol, unknown> | undefined)?.[BRAND] &&
        (!codes.length || codes.includes((error as CanceledError).code))
      );
    } catch {
      // Anything can be thrown, even a proxy that has been revoked.
      return false;
    }
  }

  /** Throws `error` if `isCanceledError(error, ...codes)` holds. */
  static rethrow(error: unknown, ...codes: CancelCode[]): void {
    if (CanceledError.isCanceledError(error, ...codes)) throw error;
  }
}

/**
 * The cancel that a time limit causes. Unlike a plain cancel, it is reported if nobody handles it.
 * Its `stack` says which work had the limit, and where that was waiting.
 *
 * @example
 * await CPromise.delay(60_000).timeout(10).catch(error => console.log(`over ${error.ms} ms`), TimeoutError);
 * // prints: over 10 ms
 */
export class TimeoutError extends CanceledError {
  declare readonly code: typeof E_REASON_TIMEOUT;
  /** The limit that ran out, in milliseconds. That of an outside signal is not known. */
  declare readonly ms: number | undefined;

  constructor(message = 'timeout', options?: { cause?: unknown; ms?: number }) {
    super(message, options);
    this.code = E_REASON_TIMEOUT;
    if (options?.ms !== undefined) this.ms = options.ms;
  }
}

Object.assign(CanceledError, CODES);
keepName(CanceledError, 'CanceledError');
keepName(TimeoutError, 'TimeoutError');
// Where `Error.prototype` is frozen, its `name` and `message` cannot be overridden by an assignment.
for (const key of ['name', 'message'])
  Object.defineProperty(CanceledError.prototype, key, { value: '', writable: true, configurable: true });
Object.assign(CanceledError.prototype, { name: 'CanceledError', committed: false, [BRAND]: true });
TimeoutError.prototype.name = 'TimeoutError';
