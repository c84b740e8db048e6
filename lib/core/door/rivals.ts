// Finds the other inputs of the races that a read is in, so that of several that are ready the first listed can win.
import { Flag } from '../state/flags.js';
import type { Edge, Node, Waiter } from '../state/node.js';
import { nodeOf } from '../state/relations.js';
import { combinatorOf } from '../state/work.js';

/** How many links and tasks may stand between a race and its input. Each read pays for this search. */
const FARTHEST = 8;

/** The edges through which `race` and `any` wait for `read`, innermost first. */
export function racesOf(read: Node): Edge[] | undefined {
  let found: Edge[] | undefined;
  for (let waiter = read.firstWaiter, depth = 0; waiter !== null && depth < FARTHEST; depth++) {
    const node = nodeOf(waiter);
    if (node !== waiter) {
      if (!combinatorOf(node)!.policy.stopsOnValue) break;
      (found ??= []).push(waiter as Edge);
    }
    waiter = node.firstWaiter;
  }
  return found;
}

const inputsBeside = (edge: Edge): Edge[] => combinatorOf(edge.node)!.edges as Edge[];

/** Whether an input before `edge` is a promise that is not ours, which needs a microtask to say that it is ready. */
export function hasForeignRival(edge: Edge): boolean {
  return inputsBeside(edge).some(({ source, index }) => index < edge.index && source && source.flags & Flag.Foreign);
}

/** For each input that is listed before `edge`, the wait that it has come down to. It ends when the race is decided. */
export function* waitsBefore(edge: Edge): Iterable<Waiter> {
  for (let index = 0; index < edge.index && !(edge.flags & Flag.Left); index++) {
    let waiter: Waiter = inputsBeside(edge)[index]!;
    for (let depth = 0; waiter.source && !(waiter.source.flags & Flag.Settled) && depth < FARTHEST; depth++)
      waiter = waiter.source;
    yield waiter;
  }
}
