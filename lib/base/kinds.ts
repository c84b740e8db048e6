// Tells the kinds of work apart.
import { attempt, NativePromise, nativeThen, noop } from './host/globals.js';
import type { Steps } from './types.js';

/** Any function. */
export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

type Tagged = { [Symbol.toStringTag]?: string } | undefined;

/** Whether `value` can have properties of its own. */
export function isObject(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

/** Whether `value` has a `then` method. Throws what reading that throws. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** Whether `value` is a proxy that has a method of every name, as those of RPC do. To call one is a remote call. */
export function answersEveryName(value: object): boolean {
  return !!attempt(() => typeof Reflect.get(value, 'no such method') === 'function');
}

/** Whether a thenable can be told to stop. Throws what reading its `cancel` throws. */
export function hasCancel(thenable: object): thenable is { cancel(reason: unknown): unknown } {
  return typeof (thenable as { cancel?: unknown }).cancel === 'function' && !answersEveryName(thenable);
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

/** The name of a function, if it has one. A proxy may refuse the read, or have a remote method there. */
export function nameIn(fn: { name: unknown } | null): string | undefined {
  return attempt(() => (typeof fn?.name !== 'function' && String(fn?.name || '')) || undefined);
}

/** The built-in tag of a value, which `bind` and transpilers keep. */
export const tagOf = (value: unknown): string | undefined => (value as Tagged)?.[Symbol.toStringTag];

/** Whether `value` is a `function*`. */
export function isGeneratorFunction(value: unknown): value is AnyFunction {
  return typeof value === 'function' && tagOf(value) === 'GeneratorFunction' && isCallable(value);
}

/** Whether `value` is a function to call as work. One that has a `then` is a promise, as that of an RPC call is. */
export const isCallable = (value: unknown): value is AnyFunction =>
  typeof value === 'function' && !attempt(() => isThenable(value));

/** Whether `value` is a generator object, and no thenable. It goes by shape, so that transpiled ones pass. */
export function isGenerator(value: unknown): value is Steps {
  const steps = value as Steps | undefined;
  try {
    if (typeof steps?.next !== 'function' || typeof steps.throw !== 'function') return false;
    return !(Symbol.asyncIterator in steps || isThenable(steps) || answersEveryName(steps));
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
    return isObject(value) && Reflect.get(value, 'next') === nativeNext && !Object.hasOwn(value, 'then');
  } catch {
    return false;
  }
}

/** Whether each call of `fn` is sure to give such a generator. A proxy or a wrapper may have the tag, but not the text. */
export function isNativeGeneratorFunction(fn: AnyFunction): boolean {
  return /^(function\s*)?\*/.test(noop.toString.call(fn)) && isNativeGenerator(fn.prototype);
}
