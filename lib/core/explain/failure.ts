// Writes the way of a failure into its stack. An error may take many ways, and its stack shows one: that of the first
// waiter of shared work, and the latest of an error that is thrown again.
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
  // If the lengths differ, a task caught the error on the way that the stack shows, and it has since been thrown anew.
  const isSameWay = !!shown.way && shown.way.length === trace.inherited?.length;
  const isInDoubt = isSameWay && (shown.isInDoubt || trace.isFromOutside);
  let way = isSameWay ? shown.way! : [];
  const waypoint = waypointOf(node, site);
  const own = !isListed && (site || waypoint.name) && (way.length < MOST_FRAMES || isInDoubt) ? [waypoint] : [];
  if (isInDoubt && own.length) {
    // If the stack has this very frame already, the error was thrown a second time, and the way starts again there.
    const [first] = framesOf(waypoint);
    const repeatsAt = way.length < MOST_FRAMES ? way.findIndex(each => framesOf(each)[0] === first) : 0;
    if (repeatsAt >= 0) way = way.slice(0, repeatsAt);
  }
  // With a new list, `isOutrun` keeps the other waiters out of the stack. A nameless link on a side branch must not.
  if (own.length || node.flags & Flag.Task) way = way.concat(own);
  // The engine formats a stack only when it is read, so one that does not change is not read.
  if (own.length || (!isSameWay && shown.way?.length)) writeWhenRead(error, shown);
  shown.way = way;
  shown.promise = trace.promise ?? (isSameWay ? shown.promise : undefined);
  shown.isInDoubt = isInDoubt && !own.length;
  return way;
}
