import { abortWith } from '../base/cancels/abort.js';
import { check, checkWork } from '../base/checks/arguments.js';
import { limitsOf, optionsOf, withDefaults } from '../base/checks/options.js';
import { isThenable } from '../base/kinds.js';
import type { CPromise, Options, Result, TaskFunction, TaskScope, Work } from '../base/types.js';
import { combinators } from '../combinators/index.js';
import { mark } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';

/**
 * Options of `someFirst`.
 *
 * @example
 * const orOffline: SomeFirstOptions<string> = { fallback: 'the offline page' };
 * console.log(await someFirst([CPromise.reject(new Error('down'))], orOffline));
 * // prints: the offline page
 */
export interface SomeFirstOptions<F> extends Options {
  /** The result if every input fails. */
  fallback?: F;
}

function listOf(inputs: Iterable<unknown>): unknown[] {
  const list: unknown[] = [];
  try {
    for (const work of inputs) list.push(work);
    for (const work of list) checkWork(work, 'each input');
    return list;
  } catch (error) {
    // With an aborted signal this starts nothing, and lets go of the inputs that are running already.
    const controller = new AbortController();
    abortWith(controller, error);
    Core.from(list, { signal: controller.signal });
    throw error;
  }
}

/**
 * Runs all inputs at once, gives the first success in input order, and cancels the rest. If all
 * fail, it gives the fallback or rejects with an `AggregateError`.
 *
 * @example
 * const [original, copy] = [CPromise.delay(50, 'original'), CPromise.delay(10, 'copy')];
 * console.log(await someFirst([original, copy]));
 * // prints: original
 */
export function someFirst<W extends readonly Work[] | readonly [], F = never>(
  inputs: W,
  options?: SomeFirstOptions<F>,
): CPromise<Result<W[number]> | Awaited<F>>;
export function someFirst<W extends Work, F = never>(
  inputs: Iterable<W>,
  options?: SomeFirstOptions<F>,
): CPromise<Result<W> | Awaited<F>>;
export function someFirst(inputs: Iterable<unknown>, options?: SomeFirstOptions<unknown>): CPromise<unknown> {
  const { fallback } = optionsOf(options);
  check(inputs?.[Symbol.iterator] && !Core.isCPromise(inputs), 'inputs', 'an iterable, such as an array', inputs);
  const limits = withDefaults(limitsOf(options), { label: 'someFirst' });
  const list = listOf(inputs);
  // This starts nothing, and lets go of the inputs that are running already.
  if (limits?.signal?.aborted) return Core.from(list, limits);

  const hasFailed: boolean[] = [];
  const giveTurn: (() => void)[] = [];
  let firstInLine = 0;

  /** An input whose value counts only once all those before it have failed. */
  const inOrder = (work: unknown, index: number) =>
    function* (this: TaskScope) {
      let value: unknown;
      this.innerWeight(1);
      try {
        const input = Core.from(work as TaskFunction);
        // As in any race, a bare promise is expected to run on.
        if (input !== work && isThenable(work)) mark(input, { mayRunOn: true });
        value = yield input;
      } catch (error) {
        hasFailed[index] = true;
        while (hasFailed[firstInLine]) firstInLine++;
        giveTurn[firstInLine]?.();
        throw error;
      }
      if (index !== firstInLine) yield new Core<void>(resolve => (giveTurn[index] = resolve));
      return value;
    };

  return Core.from(function* () {
    this.innerWeight(1);
    try {
      return yield combinators.any(list.map(inOrder));
    } catch (error) {
      if (fallback === undefined || this.isCanceled) throw error;
      return fallback;
    }
  }, limits);
}
