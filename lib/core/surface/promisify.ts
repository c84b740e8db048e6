import { check, checkBody, checkOptional } from '../../base/checks/arguments.js';
import { EACH_RUN, limitsOf, optionsIn } from '../../base/checks/options.js';
import { NativePromise, noop } from '../../base/host/globals.js';
import {
  type AnyFunction,
  isGenerator,
  isGeneratorFunction,
  isNativeGeneratorFunction,
  isThenable,
  tagOf,
} from '../../base/kinds.js';
import type { CPromise } from '../../base/types.js';
import { callAsGenerator, callAsTask, createTask } from '../run/start.js';
import type { Node } from '../state/node.js';
import { promiseFor } from '../state/promise.js';
import { scopeOf } from '../state/scope.js';
import { isListening } from '../stop/survey.js';
import { applyLimits } from './options.js';

// c-promise2 has these too. To ignore one would give another result than its user expects.
const REFUSED_OPTIONS = ['decorator', 'finalize', 'fnType', 'types'];

/** Turns a function that takes a Node callback into the body of `task`. */
function withCallback(fn: AnyFunction, multiArgs: unknown, task: Node): AnyFunction {
  return function (...args) {
    let callback!: (error: unknown, ...values: unknown[]) => void;
    // Native, so that a cancel leaves the call as a straggler.
    const promise = new NativePromise((resolve, reject) => {
      callback = (error, ...values) => (error ? reject(error) : resolve(multiArgs ? values : values[0]));
    });
    // If the function throws or returns work, that is the outcome, and nothing waits for this.
    promise.catch(noop);
    const result = Reflect.apply(fn, this, [...args, callback]);
    // A transpiled generator or async function looks like any other, until it returns.
    if (isGenerator(result) || isThenable(result)) return result;
    // A function that hears of a cancel need not call back after it.
    if (isListening(task)) task.rare!.mayStall = true;
    return promise;
  };
}

/** `CPromise.promisify` */
export function promisify(fn: unknown, given?: unknown): (...args: unknown[]) => CPromise<unknown> {
  // `map` passes an index here, and a decorator's caller its context, so other values are no error.
  const options: Record<string, unknown> = Object(given);
  const { multiArgs = given === true, scopeArg } = options;
  checkBody(fn, 'fn');
  checkOptional(multiArgs, 'multiArgs', 'boolean');
  checkOptional(scopeArg, 'scopeArg', 'boolean');
  for (const name of REFUSED_OPTIONS) check(options[name] === undefined, name, 'left out', options[name]);
  const limits = limitsOf(optionsIn(given), EACH_RUN);
  const takesCallback = !isGeneratorFunction(fn) && tagOf(fn) !== 'AsyncFunction';
  const start = isNativeGeneratorFunction(fn) ? callAsGenerator : callAsTask;
  return function (this: unknown, ...args) {
    const task = applyLimits(createTask(), limits);
    task.origin = fn;
    const body = takesCallback ? withCallback(fn, multiArgs, task) : fn;
    const thisArg = this == null || this === globalThis ? scopeOf(task) : this;
    return promiseFor(start(task, body, thisArg, scopeArg ? [scopeOf(task), ...args] : args));
  };
}
