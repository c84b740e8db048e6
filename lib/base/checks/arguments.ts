// Argument checks. Each runs before anything is started, and names the argument.
import { type AnyFunction, isCallable, tagOf } from '../kinds.js';

/** Throws a `TypeError` that says what `name` must be, unless `isValid`. */
export function check(isValid: unknown, name: string, expected: string, value: unknown): asserts isValid {
  if (isValid) return;
  const type = typeof value === 'function' && !isCallable(value) ? 'promise' : typeof value;
  const given = value == null || type === 'number' ? value : type;
  throw new TypeError(`${name} must be ${expected}; got ${given}`);
}

/** Refuses anything but a function. */
export function checkFunction(value: unknown, name: string): asserts value is AnyFunction {
  check(typeof value === 'function', name, 'a function', value);
}

/** Refuses `NaN` and anything that is not a number. */
export function checkDuration(value: unknown, name: string): asserts value is number {
  check(typeof value === 'number' && value === value, name, 'a number of milliseconds', value);
}

/** Refuses a `grace` that is neither a number from 0 up nor `undefined`. */
export function checkGrace(value: unknown): void {
  const isValid = value === undefined || (typeof value === 'number' && value >= 0);
  check(isValid, 'grace', 'a number of milliseconds, 0 or more', value);
}

/** Refuses anything but a finite number from 0 up. */
export function checkWeight(value: number, name: string): void {
  check(Number.isFinite(value) && value >= 0, name, 'a number, 0 or more', value);
}

/** Refuses anything but a whole number from `least` up, or `Infinity`. */
export function checkCount(value: unknown, name: string, least: number): void {
  const isWhole = Number.isInteger(value) || value === Infinity;
  check(isWhole && (value as number) >= least, name, `a whole number, ${least} or more`, value);
}

/** Refuses anything but a value of that `typeof`, or `undefined`. */
export function checkOptional(value: unknown, name: string, type: 'string' | 'boolean' | 'function'): void {
  check(value === undefined || typeof value === type, name, `a ${type}`, value);
}

/** Refuses an `async function*` and its generator, whose steps cannot be driven. */
export function checkWork(work: unknown, name = 'work'): void {
  const tag = tagOf(work);
  check(
    tag !== 'AsyncGeneratorFunction' && tag !== 'AsyncGenerator',
    name,
    'a function* with yield in place of await, not an async function*',
    work,
  );
}

/** Refuses anything but a function that can be the body of a task. A promise or a generator object runs only once. */
export function checkBody(fn: unknown, name: string): asserts fn is AnyFunction {
  checkFunction(fn, name);
  checkWork(fn, name);
}

/** `checkBody`, for work that is run more than once. */
export function checkRepeatable(work: unknown): void {
  check(isCallable(work), 'work', 'a function, so that it can run again', work);
  checkWork(work);
}
