import { check, checkBody, checkOptional } from '../../base/check.js';
import { type AnyFunction, isGenerator, isGeneratorFunction, isThenable, tagOf } from '../../base/kinds.js';
import { callAsTask, createTask } from '../run/start.js';
import { warnOfIgnored } from '../state/ignored-limits.js';
import type { Node } from '../state/node.js';
import { scopeOf } from '../state/scope.js';
import { withResolvers } from './create.js';

/** Turns a function that takes a Node callback into one that returns work. */
function withCallback(fn: AnyFunction, multiArgs: unknown): AnyFunction {
  return function (...args) {
    const { promise, resolve, reject } = withResolvers();
    const result = fn.call(this, ...args, (error: unknown, ...values: unknown[]) =>
      error ? reject(error) : resolve(multiArgs ? values : values[0]),
    );
    // A transpiled generator or async function looks like any other, until it returns.
    if (!isGenerator(result) && !isThenable(result)) return promise;
    resolve();
    return result;
  };
}

/** `CPromise.promisify` */
export function promisify(fn: unknown, given?: unknown): (...args: unknown[]) => Node {
  // `map` passes an index here, and a decorator's caller its context, so other values are no error.
  const options: Record<string, unknown> = Object(given);
  const { multiArgs = given === true, scopeArg } = options;
  checkBody(fn, 'fn');
  checkOptional(multiArgs, 'multiArgs', 'boolean');
  checkOptional(scopeArg, 'scopeArg', 'boolean');
  // c-promise2 has these too. To ignore one would give another result than its user expects.
  for (const name of ['decorator', 'finalize', 'fnType', 'types'])
    check(options[name] === undefined, name, 'left out', options[name]);
  warnOfIgnored('CPromise.promisify', options, ['signal']);
  warnOfIgnored('CPromise.promisify', options, ['timeout', 'grace', 'concurrency'], 'task(fn, {})');
  const body = isGeneratorFunction(fn) || tagOf(fn) === 'AsyncFunction' ? fn : withCallback(fn, multiArgs);
  return function (this: unknown, ...args) {
    const task = createTask();
    task.origin = fn;
    return callAsTask(task, body, this === globalThis ? undefined : this, scopeArg ? [scopeOf(task), ...args] : args);
  };
}
