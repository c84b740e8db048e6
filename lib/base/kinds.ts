// Tells the kinds of work apart.
import { NativePromise, nativeThen, noop } from './host/globals.js';
import type { Steps } from './types.js';

/** Any function. */
export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

type Tagged = { [Symbol.toStringTag]?: string } | undefined;

/** Whether `value` can have properties of its own. */
export function isObject(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

/** Whether `value` has a `then` method. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as PromiseLike<unknown>).then === 'function';
}

/**
 * Whether the work behind a thenable runs even if nobody calls its `then`. That of a promise does, whatever
 * its library. A query builder waits for the call, and so may a subclass of `Promise` with a `then` of its own.
 */
export function isEager(thenable: PromiseLike<unknown>): boolean {
  const Class = thenable.constructor as Partial<PromiseConstructor> | undefined;
  return Class === NativePromise || Object.prototype.isPrototypeOf.call(NativePromise, Class!)
    ? thenable.then === nativeThen
    : thenable instanceof NativePromise || !!Class?.resolve;
}

/** The built-in tag of a value, which `bind` and transpilers keep. */
export const tagOf = (value: unknown): string | undefined => (value as Tagged)?.[Symbol.toStringTag];

/** Whether `value` is a `function*`. */
export function isGeneratorFunction(value: unknown): value is AnyFunction {
  return typeof value === 'function' && tagOf(value) === 'GeneratorFunction';
}

/** Whether `value` is a generator object. It goes by shape, so that transpiled ones pass. */
export function isGenerator(value: unknown): value is Steps {
  const steps = value as Steps | undefined;
  try {
    return typeof steps?.next === 'function' && typeof steps.throw === 'function' && !(Symbol.asyncIterator in steps);
  } catch {
    // A proxy may refuse a name that it does not have, as an assertion of chai does.
    return false;
  }
}

/** The `next` of the engine's own generators. */
export const nativeNext = (function* (): Generator<unknown, void, unknown> {})().next;

/**
 * Whether `value` has that `next`. Each evaluation of a `function*` expression gives its generators a new shape, so a
 * plain read would miss the engine's caches and then fill them, which costs more than a whole task.
 */
export function isNativeGenerator(value: unknown): boolean {
  try {
    return isObject(value) && Reflect.get(value, 'next') === nativeNext;
  } catch {
    return false;
  }
}

/** Whether each call of `fn` is sure to give such a generator. A proxy or a wrapper may have the tag, but not the text. */
export function isNativeGeneratorFunction(fn: AnyFunction): boolean {
  return /^(function\s*)?\*/.test(noop.toString.call(fn)) && isNativeGenerator(fn.prototype);
}
