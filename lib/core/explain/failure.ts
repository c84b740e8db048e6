// Writes the way of a failure into its stack: the tasks that it has come up through. An error may take many ways, and
// its stack shows one. Of the waiters of shared work, that is the first one's. Of an error that is thrown again, it is
// the latest.
import { Flag } from '../state/flags.js';
import type { Node } from '../state/node.js';
import { writeWhenRead } from './added-frames.js';
import { type Explanation, explanationOf, type Trace } from './state.js';
import { framesOf, MOST_FRAMES, type Waypoint, waypointOf } from './waypoint.js';

/** Whether another waiter of the same work has added to the stack first. */
function isOutrun({ inherited, isFromOutside, promise }: Trace, shown: Explanation): boolean {
  return isFromOutside ? !!promise && promise === shown.promise : !!inherited && inherited !== shown.way;
}

/** Whether the stack of `error` would show the site of a task that it has come to by `trace`. */
export function hasRoomForSite(error: object, trace: Trace): boolean {
  const shown = explanationOf(error);
  const isFull = (trace.inherited?.length ?? 0) >= MOST_FRAMES && !trace.isFromOutside && !shown.isInDoubt;
  return !shown.isBrief && !isFull && !isOutrun(trace, shown);
}

/** Adds `node` to the stack of `error`, unless that has it already. Gives the way for its waiters to inherit. */
export function addToStack(node: Node, error: object, trace: Trace, isListed: boolean, site?: Error): Waypoint[] {
  const shown = explanationOf(error);
  if (isOutrun(trace, shown)) return [];
  // If the lengths differ, the stack shows an earlier way: a task caught the error, and it has been thrown anew since.
  const isSameWay = !!shown.way && shown.way.length === trace.inherited?.length;
  const isInDoubt = isSameWay && (shown.isInDoubt || trace.isFromOutside);
  let way = isSameWay ? shown.way! : [];
  const waypoint = waypointOf(node, site);
  const own = !isListed && (site || waypoint.name) && (way.length < MOST_FRAMES || isInDoubt) ? [waypoint] : [];
  if (isInDoubt && own.length) {
    // An error from a native promise may have passed an async function, or have been thrown a second time. It is the
    // latter if the stack has this very frame already, and the way is then cut back to there.
    const [first] = framesOf(waypoint);
    const repeatsAt = way.length < MOST_FRAMES ? way.findIndex(each => framesOf(each)[0] === first) : 0;
    if (repeatsAt >= 0) way = way.slice(0, repeatsAt);
  }
  // A new array claims the stack for this waiter, since `isOutrun` compares by identity. A link that adds no frame
  // claims nothing: it may be a `catch` on a side branch, and the task that waits beside it must still get its lines.
  if (own.length || node.flags & Flag.Task) way = way.concat(own);
  // The engine formats a stack only when it is read, so one that does not change is not read.
  if (own.length || (!isSameWay && shown.way?.length)) writeWhenRead(error, shown);
  shown.way = way;
  shown.promise = trace.promise ?? (isSameWay ? shown.promise : undefined);
  shown.isInDoubt = isInDoubt && !own.length;
  return way;
}
