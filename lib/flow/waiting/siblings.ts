// What a helper that keeps work waiting needs to know of the combinators that this work is an input of.
import type { TaskScope } from '../../base/types.js';
import { look, type View, whenSettled } from '../../core/lowlevel.js';

/** How many links and tasks may stand between the work and its combinator. Each job pays for this search. */
const FARTHEST = 16;

/** Whether it is a combinator that the first value decides. */
export const isRace = ({ kind }: View): boolean => kind === 'race' || kind === 'any';

const isFailingCombinator = (work: View): boolean =>
  work.isBoundToFail && (work.kind.startsWith('all') || isRace(work));

/** What would take `work` with it if it stopped: its only waiter, or else its owner. */
function stopperOf(work: View): View | undefined {
  const [waiter, another] = work.waiters(2).map(look);
  if (work.isShielded || work.isDetached || another) return;
  // A link that nothing follows is most likely that of an `await`.
  const isOutside = !waiter || (waiter.kind === 'link' && !waiter.waiters(1).length);
  return isOutside || work.isSpawned ? (work.owner ? look(work.owner) : undefined) : waiter;
}

function findAbove(scope: TaskScope, test: (work: View) => boolean): View | undefined {
  let work = stopperOf(look(scope));
  for (let depth = 0; work && depth < FARTHEST; depth++, work = stopperOf(work)) if (test(work)) return work;
}

/** Whether a success of the task of `scope` may stop other work, as it does in a `race` or an `any`. */
export function isInRace(scope: TaskScope): boolean {
  return !!findAbove(scope, isRace);
}

/** Tells whether an `all` that is bound to fail is about to cancel the task of `scope`. If so, calls back at its end. */
export function afterFailingAll(scope: TaskScope, callback: () => void): boolean {
  const all = findAbove(scope, isFailingCombinator);
  if (all) whenSettled(all.promise, callback);
  return !!all;
}
