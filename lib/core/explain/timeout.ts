// Has the stack of a timeout say which limit ran out, and where the tree was waiting.
import type { TimeoutError } from '../../base/errors/canceled.js';
import { createBudget } from '../../base/time/budget.js';
import { timerClock } from '../../base/time/clock.js';
import { Flag } from '../state/flags.js';
import { nameOf, type Node } from '../state/node.js';
import { childrenOf, pendingSources, servicesOf } from '../state/relations.js';
import { combinatorOf } from '../state/work.js';
import { writeWhenRead } from './added-frames.js';
import { explanationOf, shortened } from './state.js';
import { MOST_FRAMES, type Waypoint, waypointOf } from './waypoint.js';

// How many ways down are followed beside the first.
const MOST_BRANCHES = 4;

// To take the site of a task costs more than to cancel it. So in a burst, only the first timeouts get lines.
const mayHaveLines = createBudget(100);

/**
 * The first `most` of what `node` waits for, and its services. If it waits for nothing of ours, it is likely waiting for
 * one of its children.
 */
function workBelow(node: Node, most: number): Node[] {
  const sources = pendingSources(node, most).filter(source => !(source.flags & Flag.Foreign));
  const below = sources.length ? sources : childrenOf(node, [], most);
  for (const service of servicesOf(node)) if (below.push(service) > most) break;
  return below.filter(each => !(each.flags & Flag.Settled));
}

/**
 * Work on a few ways down from `root`, innermost first. Of siblings with one name it takes the first. Work that the
 * timeout does not stop may be below any number of timeouts, so each looks at only a little of it.
 */
function waitingWork(root: Node): Node[] {
  const order: Node[] = [];
  const due = [root];
  const seen = new Set(due);
  for (let node, branches = 0, others = 0; (node = due.pop());) {
    const names: unknown[] = [];
    const isStopped = node.reason === root.reason;
    order.push(node);
    if (!isStopped && ++others >= MOST_FRAMES) continue;
    for (const below of workBelow(node, isStopped ? Infinity : MOST_FRAMES)) {
      const name = nameOf(below) ?? below;
      if (seen.has(below) || names.includes(name)) continue;
      if (names.length && ++branches > MOST_BRANCHES) break;
      names.push(name);
      seen.add(below);
      due.push(below);
    }
  }
  return order.reverse();
}

/**
 * Explains `error`, with which `root` and the work below it have just been marked, unless other work has been canceled
 * with it before. It lists that work by name. A task gets its lines later, when the error is thrown into it.
 */
export function afterTimeout(root: Node, error: TimeoutError): void {
  const explanation = explanationOf(error);
  const clock = timerClock();
  explanation.isBrief = !mayHaveLines(clock, clock());
  if (explanation.stoppage) return;
  const unplaced = explanation.isBrief ? undefined : new WeakMap<Node, Waypoint>();
  const telling = waitingWork(root).filter(node => node.flags & (Flag.Locatable | Flag.Combinator) || nameOf(node));
  const stopped = shortened<Node | null>(telling, null).map(node => {
    if (!node) return;
    const waypoint = waypointOf(node);
    const combinator = combinatorOf(node);
    if (combinator && combinator.open > 1) waypoint.inputs = `${combinator.policy.name} of ${combinator.open} pending`;
    unplaced?.set(node, waypoint);
    return waypoint;
  });
  explanation.stoppage = { ms: error.ms, name: nameOf(root) ?? nameOf(root.source ?? root), stopped, unplaced };
  writeWhenRead(error, explanation);
}
