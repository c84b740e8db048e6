// The warning for a grace that has run out, and what it needs to know of each straggler.
import { excerptOf } from '../../base/excerpt.js';
import { attempt, noop } from '../../base/host/globals.js';
import { Flag } from '../state/flags.js';
import { functionNameOf, Node } from '../state/node.js';
import { nearestName } from '../state/relations.js';
import { enqueue } from '../state/scheduler/run-queue.js';
import { reportWarning } from '../state/user-code.js';
import { combinatorOf } from '../state/work.js';
import type { Fate, Straggler } from './state.js';

const MOST_LISTED = 10;

const functionOf = (node: Node): unknown => node.rare?.calls ?? node.origin;

/** The text of the function that `node` runs or was started by, unless a name tells which that is. Or else its kind. */
export function codeOf(node: Node, named: Node | undefined): string | undefined {
  if (named && (named === node || functionNameOf(named))) return;
  // With `mayRunOn`, a helper has made this node around a bare promise, and its owner runs the helper's own function.
  const starter = node.parent === named || node.rare?.mayRunOn ? null : node.parent;
  const origin = functionOf(node) ?? (starter && functionOf(starter));
  if (typeof origin === 'function') return attempt(() => noop.toString.call(origin));
  const combinator = combinatorOf(node);
  if (combinator) return `an input of ${combinator.policy.name}`;
  return node.flags & Flag.Link ? 'the result of a handler' : undefined;
}

function wordsFor({ name, code, place }: Straggler): string {
  const excerpt = code ? ` (${excerptOf(code)})` : '';
  return JSON.stringify(name) + (place ? ` at ${place}` : excerpt);
}

function describe(stragglers: Iterable<Straggler>): string {
  const promises = new Map<string, Set<Fate>>();
  for (const straggler of stragglers) {
    const words = wordsFor(straggler);
    promises.set(words, (promises.get(words) ?? new Set()).add(straggler.fate));
  }
  const list = Array.from(promises, ([words, { size }]) => words + (size > 1 ? ` (${size} times)` : ''));
  const rest = list.length > MOST_LISTED ? ` and ${list.length - MOST_LISTED} more` : '';
  return list.slice(0, MOST_LISTED).join(', ') + rest;
}

/** Tells that `waiter` goes on though these are pending. */
export function warnOfLeaving(
  grace: { name?: string | undefined; ms: number },
  waiter: Node,
  left: Set<Straggler>,
): void {
  const whose = JSON.stringify(grace.name ?? nearestName(waiter));
  const warn = (): void =>
    reportWarning(
      `the grace of ${whose} (${grace.ms} ms) has run out. It leaves promises that are still pending in ${describe(left)}.`,
    );
  // A task tells where it waits only when its cancel is thrown in, and that turn may have been queued just now.
  enqueue(new Node(0, warn));
}
