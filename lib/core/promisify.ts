import { type AnyFunction, checkFunction } from './check.js';
import { withResolvers } from './create.js';
import { checkWork, isGenerator, isGeneratorFunction, isThenable, tagOf } from './kinds.js';
import type { Node } from './node.js';
import { callAsTask, createTask } from './work.js';

/** Turns a function that takes a Node callback into one that returns work. */
function withCallback(fn: AnyFunction): AnyFunction {
  return function (...args) {
    const { promise, resolve, reject } = withResolvers();
    const result = fn.call(this, ...args, (error: unknown, value: unknown) => (error ? reject(error) : resolve(value)));
    // A transpiled generator or async function looks like any other, until it returns.
    if (!isGenerator(result) && !isThenable(result)) return promise;
    resolve();
    return result;
  };
}

/** `CPromise.promisify` */
export function promisify(fn: unknown): (...args: unknown[]) => Node {
  checkFunction(fn, 'fn');
  checkWork(fn, 'fn');
  const body = isGeneratorFunction(fn) || tagOf(fn) === 'AsyncFunction' ? fn : withCallback(fn);
  return function (this: unknown, ...args) {
    const task = createTask();
    task.origin = fn;
    return callAsTask(task, body, this === globalThis ? undefined : this, args);
  };
}
