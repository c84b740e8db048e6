// Warnings about canceled tasks that keep yielding.
import { isGeneratorFunction } from '../../base/kinds.js';
import { ensureRareState, functionNameOf, type Node } from '../state/node.js';
import { warn } from '../state/user-code.js';

/** A canceled task that yields so many shields is most likely in a loop. */
const SUSPECT_SHIELD_COUNT = 100;

// Each evaluation of a function expression is a new function, so its text stands for its place in
// the code. A bare generator object does not lead to its function, only to that one's prototype.
const warnedTexts = new Set<string>();
let warnedPrototypes = new WeakSet<object>();

/** Has each generator warn once more, for a test that must not pass because an earlier one has had the warning. */
export function forgetYieldsAfterCancel(): void {
  warnedTexts.clear();
  warnedPrototypes = new WeakSet();
}

function isFirstWarning(task: Node): boolean {
  const { origin, work } = task;
  const text = isGeneratorFunction(origin) && functionNameOf(task) + String(origin);
  const key = text || (Object.getPrototypeOf(work) ?? work);
  const warned = (text ? warnedTexts : warnedPrototypes) as Set<unknown>;
  return !warned.has(key) && !!warned.add(key);
}

/** Notes a yield of a canceled task, and warns if it looks like a mistake. */
export function noteYieldAfterCancel(task: Node, isShielded: boolean): void {
  const rare = ensureRareState(task);
  if (isShielded && (rare.shields = (rare.shields ?? 0) + 1) !== SUSPECT_SHIELD_COUNT) return;
  if (!isFirstWarning(task)) return;
  warn(
    task,
    `yielded ${isShielded ? `${SUSPECT_SHIELD_COUNT} shields` : 'again'} after its cancel. ` +
      'Rethrow the cancel with CanceledError.rethrow(error), or wrap cleanup in CPromise.shield(work).',
  );
}
