// Each node knows the stragglers below it. They are handed up as work finishes, at a cost that does not depend on how
// many they are, and finished work keeps its own for a later `cancelAndWait`.
import { weakly } from '../../base/host/weakly.js';
import type { Clock } from '../../base/time/clock.js';
import { ensureRareState, type Node } from '../state/node.js';
import type { Bunch, Left, Straggler } from './state.js';

/** How many of the latest stragglers are looked at. */
const MOST_LATEST = 16;

/** Below this size, a search for those that are over costs more than they do. */
const SMALL = 16;

let visits = 0;

const isBunch = (left: Left): left is Bunch => 'parts' in left;
const sizeOf = (left: Left): number => (isBunch(left) ? left.size : 1);

function createBunch(parts: Left[], size: number, lapsed: Bunch['lapsed'] = []): Bunch {
  return { parts, lapsed, size, sweepAt: 2 * size + SMALL, isShared: false, visit: 0 };
}

/** The stragglers of a list that are not over, by whether they have time left. */
interface Found {
  current: Straggler[];
  lapsed: Bunch['lapsed'];
}

function lapse(straggler: Straggler): Bunch['lapsed'][number] {
  // A promise that nobody can settle any more is collected, and its straggler with it.
  straggler.fate.latest = straggler;
  return weakly(straggler);
}

function search(start: Left): Found {
  const visit = ++visits;
  const found: Found = { current: [], lapsed: [] };
  const due = [start];
  // The clock is read once, and not for each.
  let clock: Clock | null = null;
  let now = 0;
  for (let left; (left = due.pop());) {
    if (left.visit === visit) continue;
    left.visit = visit;
    if (isBunch(left)) {
      for (let index = left.parts.length; index--;) due.push(left.parts[index]!);
      for (const each of left.lapsed) {
        const straggler = each.deref();
        if (straggler?.fate.isPending && !straggler.isGivenUp && straggler.fate.latest === straggler)
          found.lapsed.push(each);
      }
    } else if (!left.isGivenUp && (left.fate.isPending || left.fate.unheard)) {
      const { grace } = left;
      if (grace.clock !== null && grace.clock !== clock) now = (clock = grace.clock)();
      if (!grace.isSpent && now - grace.startedAt < grace.ms) found.current.push(left);
      else if (left.isBelowOption) found.lapsed.push(lapse(left));
    }
  }
  return found;
}

function keepOnly(node: Node, { current, lapsed }: Found): void {
  node.rare!.left = createBunch(current, current.length + lapsed.length, lapsed);
}

/** Notes that `node`, or work below it, has left these. */
export function remember(node: Node, left: Left): void {
  const rare = ensureRareState(node);
  let own = rare.left;
  if (isBunch(left)) left.isShared = true;
  // Most work leaves one promise, or hands on what one child has left, and needs no list.
  if (own === undefined || own === left) return void (rare.left = left);
  if (!isBunch(own) || own.isShared) own = rare.left = createBunch([own], sizeOf(own));
  if (own.parts.at(-1) === left) return;
  own.parts.push(left);
  own.size += sizeOf(left);
  // The list is searched only when it is twice as large as its largest part, so each straggler is searched only a few
  // times.
  own.sweepAt = Math.max(own.sweepAt, 2 * sizeOf(left));
  if (own.size > own.sweepAt) keepOnly(node, search(own));
}

/** The stragglers below `node` that have time left. */
export function stragglersOf(node: Node): Straggler[] {
  const found = search(node.rare!.left!);
  keepOnly(node, { ...found, current: [...found.current] });
  return found.current;
}

/**
 * Takes those whose serial is at least `from` off the list, for a node that will not settle before they are over. The
 * others are set aside, so that the next call need not look at them.
 */
export function takeStragglers(node: Node, from: number): Straggler[] {
  const rare = node.rare!;
  const { current, lapsed } = search(rare.left!);
  const earlier = current.filter(({ serial }) => serial < from);
  const size = earlier.length + lapsed.length;
  if (size) (rare.setAside ??= []).push(createBunch(earlier, size, lapsed));
  rare.left = createBunch([], 0);
  return current.filter(({ serial }) => serial >= from);
}

/** Takes them all off, those too whose time may come anew. */
export function takeAllStragglers(node: Node): Straggler[] {
  const { current, lapsed } = search(node.rare!.left!);
  keepOnly(node, { current: [], lapsed: [] });
  return current.concat(lapsed.flatMap(each => each.deref() ?? []));
}

/** The straggler that was added last, unless it has been forgotten. */
export function lastOf(start: Left): Straggler | undefined {
  let left: Left | undefined = start;
  for (let depth = 0; left !== undefined && isBunch(left); depth++)
    left = depth < SMALL ? left.parts.at(-1) : undefined;
  return left;
}

/** A few of the stragglers that were added last, whatever has become of them. */
export function latestOf(start: Left): Straggler[] {
  const due = [start];
  const found: Straggler[] = [];
  for (let left, looks = 0; looks < MOST_LATEST && (left = due.pop()); looks++) {
    if (isBunch(left)) due.push(...left.parts.slice(-MOST_LATEST));
    else found.push(left);
  }
  return found;
}
