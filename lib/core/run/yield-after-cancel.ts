// Warnings about canceled tasks that keep yielding.
import { excerptOf } from '../../base/excerpt.js';
import { isGeneratorFunction } from '../../base/kinds.js';
import * as explain from '../explain/index.js';
import { ensureRareState, functionNameOf, nameOf, type Node } from '../state/node.js';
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

/** Names the place, or else the function if its name does not. */
function warnOfYield(task: Node, what: string, place?: string): void {
  const code = !place && !nameOf(task) && isGeneratorFunction(task.origin) && excerptOf(String(task.origin));
  warn(
    task,
    `yielded ${what} after its cancel${place ? `, at ${place}` : code ? ` (${code})` : ''}. ` +
      "Begin a catch with the scope's throwIfCanceled(), or wrap cleanup in CPromise.shield(work).",
  );
}

/** Notes a shield that a canceled task has yielded, and warns if that looks like a loop. */
export function countShield(task: Node): void {
  const rare = ensureRareState(task);
  rare.shields = (rare.shields ?? 0) + 1;
  if (rare.shields === SUSPECT_SHIELD_COUNT && isFirstWarning(task)) warnOfYield(task, `${rare.shields} shields`);
}

/** Calls `close` for a task that has come to a checkpoint after its cancel. Only that call tells where it is. */
export function closeWithWarning(task: Node, close: (task: Node) => void): void {
  if (!isFirstWarning(task)) return close(task);
  let place: string | undefined;
  explain.beforeClose(task, found => (place = found));
  close(task);
  explain.afterThrow();
  warnOfYield(task, 'again', place);
}
