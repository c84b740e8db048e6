// The options that all work takes: `timeout`, `signal`, `grace` and `label`. Whatever starts work reads them through
// `limitsOf`, before it starts anything. A limit that is ignored would be found only when it is needed, so one that
// cannot apply is refused.
import type { Options } from '../types.js';
import { check, checkDuration, checkGrace, checkOptional, checkWork } from './arguments.js';

/** The options, once they have been checked. */
export interface Limits extends Options {
  signal?: AbortSignal | undefined;
}

const LIMIT_NAMES = ['timeout', 'signal', 'grace', 'concurrency'] as const;

type LimitName = (typeof LIMIT_NAMES)[number];

/** The limits that a function cannot apply, each with the reason, and with what to write instead. */
export type Refusals = { readonly [Name in LimitName]?: string | undefined };

/** For a function that has a `concurrency` of its own, and takes all the rest. */
export const MANY_AT_ONCE: Refusals = {};

/** For a function that starts one piece of work. */
const ONE_RUN: Refusals = { concurrency: 'this call has no queue of work; use a limiter' };

/** For one that cannot apply these either. */
/* @__NO_SIDE_EFFECTS__ */
export const alsoRefusing = (refusals: Refusals): Refusals => ({ ...ONE_RUN, ...refusals });

/** For one that can apply none, for the same reason. */
/* @__NO_SIDE_EFFECTS__ */
export const refusingAll = (why: string): Refusals => ({ timeout: why, signal: why, grace: why, concurrency: why });

/** For a function that defines many runs. The other limits hold for each. */
export const EACH_RUN = alsoRefusing({ signal: 'it would hold for all calls; use call().listen(signal)' });

/** For a function that only makes or changes something. */
export const NO_RUN = refusingAll('this call starts no work; give it to CPromise.from(work, options)');

/** It goes by shape, so that the signals of other realms pass. */
function isSignal(value: unknown): value is AbortSignal {
  const signal = value as Partial<AbortSignal> | undefined;
  return typeof signal?.aborted === 'boolean' && !!signal.addEventListener;
}

/** Refuses anything but an `AbortSignal`. */
export function checkSignal(value: unknown): asserts value is AbortSignal {
  check(isSignal(value), 'signal', 'an AbortSignal', value);
}

/** Gives an options argument as an object, refusing anything else but `undefined`. */
export function optionsOf<T extends object>(options: T | undefined): Partial<T> {
  if (options === undefined) return {};
  check(options && typeof options === 'object', 'options', 'an object', options);
  if (isSignal(options)) throw new TypeError('options must be an object such as { signal }, and not the signal itself');
  return options;
}

/**
 * Gives `given` if it is meant as options. A function that is passed as a callback or as work gets other things in that
 * place: an index from `map`, its `first` argument once more from the `forEach` of a `Set`, a scope or a promise.
 */
export function optionsIn<T extends Options = Options>(given: unknown, first?: unknown): T | undefined {
  if (typeof given !== 'object' || given === null || given === first) return;
  const { timeout, cancel } = given as Record<string, unknown>;
  return typeof timeout === 'function' && typeof cancel === 'function' ? undefined : (given as T);
}

/** Checks the options that all work takes, and refuses those that cannot apply. If none is set, it gives nothing. */
export function limitsOf(options: object | undefined, refusals = ONE_RUN): Limits | undefined {
  if (options === undefined) return;
  const { timeout, signal, grace, label, concurrency } = optionsOf(options as Options & { concurrency?: unknown });
  const given = { timeout, signal, grace, concurrency };
  for (const name of LIMIT_NAMES) {
    if (given[name] != null && refusals[name]) throw new TypeError(`${name} must be left out, since ${refusals[name]}`);
  }
  if (timeout !== undefined) checkDuration(timeout, 'timeout');
  if (signal != null) checkSignal(signal);
  checkGrace(grace);
  checkOptional(label, 'label', 'string');
  if ((timeout ?? signal ?? grace ?? label) === undefined) return;
  return { timeout, signal: signal ?? undefined, grace, label };
}

/** Checks the work and the options of a function that is also handed to `map` or `forEach`. */
export function limitsFor(work: unknown, options: unknown, refusals?: Refusals): Limits | undefined {
  checkWork(work);
  return limitsOf(optionsIn(options, work), refusals);
}

/** `limits`, with those of `defaults` in the place of any that it lacks. */
export function withDefaults(limits: Limits | undefined, defaults: Limits | undefined): Limits | undefined {
  if (!limits || !defaults) return limits ?? defaults;
  const {
    timeout = defaults.timeout,
    signal = defaults.signal,
    grace = defaults.grace,
    label = defaults.label,
  } = limits;
  return { timeout, signal, grace, label };
}
