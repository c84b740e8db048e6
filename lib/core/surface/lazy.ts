import { checkWork } from '../../base/checks/arguments.js';
import type { CPromise, Result, TaskFunction, Work } from '../../base/types.js';
import { warnOfIgnored } from '../state/ignored-limits.js';
import { ensureRareState } from '../state/node.js';
import { nodeOfPromise } from '../state/promise.js';
import { from, withResolvers } from './create.js';

/**
 * Gives a promise whose work starts when it is first waited for, and never if it is canceled first.
 *
 * @example
 * const config = lazy(() => console.log('loading'));
 * console.log('defined');
 * await config;
 * // prints: defined
 * // prints: loading
 */
export function lazy<T>(work: TaskFunction<T>): CPromise<Awaited<T>>;
export function lazy<W extends Work>(work: W): CPromise<NoInfer<Result<W>>>;
export function lazy(work: unknown, options?: unknown): CPromise<unknown> {
  checkWork(work);
  warnOfIgnored('lazy', options, undefined, 'lazy(() => CPromise.from(work, {}))');
  let start!: () => void;
  const task = from(
    function* () {
      const { promise, resolve } = withResolvers();
      start = () => resolve(undefined);
      yield promise;
      return from(work);
    },
    { label: 'lazy' },
  );
  ensureRareState(nodeOfPromise(task)).onWait = () => start();
  return task;
}
