// The ways to make a CPromise.
import { check, checkBody, checkDuration, checkOptional, checkWork } from '../../base/checks/arguments.js';
import { limitsOf, NO_RUN, optionsIn, optionsOf } from '../../base/checks/options.js';
import { noop } from '../../base/host/globals.js';
import { type AnyFunction, isGeneratorFunction, isObject } from '../../base/kinds.js';
import type { CPromise, Options, Resolvers, RunOptions } from '../../base/types.js';
import { resolversOf, resolveWith } from '../run/resolution.js';
import { callAsTask, createTask, startWork } from '../run/start.js';
import { converted } from '../run/to-cpromise.js';
import { endWithInput, failWork } from '../settle/end-of-work.js';
import { Flag } from '../state/flags.js';
import { Node } from '../state/node.js';
import { nodeIn, promiseFor } from '../state/promise.js';
import { Scope, scopeOf } from '../state/scope.js';
import { startDelay } from '../state/timers.js';
import { createNode } from '../tree/create-node.js';
import { applyLimits } from './options.js';

/** Makes a node that is settled from outside. */
export const createPending = (): Node => createNode(0, endWithInput);

/** Runs the executor of `new CPromise`. */
export function runExecutor(node: Node, executor: AnyFunction): void {
  if (node.flags & Flag.Canceled) return;
  const [resolve, reject] = resolversOf(node);
  const scope = new Scope(node);
  try {
    executor.call(scope, resolve, reject, scope);
  } catch (error) {
    reject(error);
  }
}

/** `CPromise.from` */
export function from(work: unknown, options?: Options): CPromise<unknown> {
  if (options === undefined && nodeIn(work) !== undefined) return work as CPromise<unknown>;
  checkWork(work);
  const limits = limitsOf(options);
  return promiseFor(startWork(applyLimits(createTask(), limits), work));
}

/** `CPromise.run` */
export function run(fn: unknown, options?: RunOptions<unknown[], unknown> & { scopeArg?: boolean }): CPromise<unknown> {
  const { args, context, scopeArg } = optionsOf(options);
  checkBody(fn, 'generatorFn');
  check(args === undefined || Array.isArray(args), 'args', 'an array', args);
  checkOptional(scopeArg, 'scopeArg', 'boolean');
  const limits = limitsOf(options);
  const task = applyLimits(createTask(), limits);
  if (task.flags & Flag.Canceled) return promiseFor(startWork(task, fn));
  return promiseFor(callAsTask(task, fn, context, args && !scopeArg ? args : [scopeOf(task), ...(args ?? [])]));
}

/** `CPromise.try`. As with the native one, bad input is a rejection. */
export function tryCall(fn: unknown, ...args: unknown[]): CPromise<unknown> {
  try {
    checkBody(fn, 'fn');
  } catch (error) {
    return reject(error);
  }
  return promiseFor(callAsTask(createTask(), fn, undefined, args));
}

/** `CPromise.resolve` */
export function resolve(given?: unknown, options?: unknown): CPromise<unknown> {
  limitsOf(optionsIn(options, given), NO_RUN);
  if (!isObject(given)) {
    // It is never pending, so it needs no owner.
    const fulfilled = new Node(Flag.Ended | Flag.Fulfilled, noop);
    fulfilled.value = given;
    return promiseFor(fulfilled);
  }
  const value = converted(given);
  if (nodeIn(value) || isGeneratorFunction(value)) return from(value);
  const node = createPending();
  resolveWith(node, value);
  return promiseFor(node);
}

/** Makes a node that has failed with `error`. */
export function createRejected(error: unknown): Node {
  const node = createPending();
  failWork(node, error);
  return node;
}

/** `CPromise.reject` */
export const reject = (error?: unknown): CPromise<unknown> => promiseFor(createRejected(error));

/** `CPromise.withResolvers` */
export function withResolvers(options?: unknown): Resolvers<unknown> {
  const limits = limitsOf(optionsIn(options));
  const node = applyLimits(createPending(), limits);
  const [resolve, reject] = resolversOf(node);
  return { promise: promiseFor(node), resolve, reject };
}

/** `CPromise.delay` */
export function delay(ms: number, value?: unknown, options?: Options): CPromise<unknown> {
  checkDuration(ms, 'ms');
  const limits = limitsOf(options);
  const node = applyLimits(createPending(), limits);
  if (!(node.flags & Flag.Canceled)) startDelay(node, ms, () => resolveWith(node, value));
  return promiseFor(node);
}
