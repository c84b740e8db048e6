import type { Timer } from '../../base/timer.js';
import { CleanupScope } from '../state/scope.js';
import { isCommit } from '../commit/index.js';
import { placesOf } from '../explain/index.js';
import { graceTimerOf } from '../grace/index.js';
import { Flag } from '../state/flags.js';
import { nameOf, type Node } from '../state/node.js';
import { nearestName } from '../state/relations.js';
import { stepsOf } from '../state/work.js';
import type { TreeNode } from '../surface/inspect.js';
import { describeWait, kindOf, stateOf } from '../surface/outline.js';
import { nodeBehind, type Subject } from './view.js';

/** A piece of work at one moment, for a tool that shows it to a person. */
export interface Description extends Pick<TreeNode, 'kind' | 'state' | 'waitingFor'> {
  /** Its label, or else its function's name. The nearest is that, or else the name of an owner. */
  name: string | undefined;
  nearestName(): string;
  protection: 'commit' | 'defer' | 'shield' | 'detached' | undefined;
  /** The timers that may run for it. */
  timers: Record<'timeout' | 'scopeTimeout' | 'delay' | 'grace', Timer | undefined>;
  /** The function that it runs, and its generator while that is suspended. */
  origin: object | null;
  generator: object | null;
  /** The frames of the `yield*` at which it waits, innermost first. A plain `yield` has none. */
  places(): string[];
}

function protectionOf(node: Node): Description['protection'] {
  if (isCommit(node)) return 'commit';
  if (node.flags & Flag.Shielded) return node.scope instanceof CleanupScope ? 'defer' : 'shield';
  return node.flags & Flag.Detached ? 'detached' : undefined;
}

/** Describes a piece of work. */
export function describe(subject: Subject): Description {
  const node = nodeBehind(subject);
  const { timeout, scopeTimeout, delay } = node.rareState ?? {};
  return {
    name: nameOf(node),
    nearestName: () => nearestName(node),
    kind: kindOf(node),
    state: stateOf(node),
    waitingFor: describeWait(node),
    protection: protectionOf(node),
    timers: { timeout, scopeTimeout, delay, grace: graceTimerOf(node) },
    origin: node.origin,
    generator: node.flags & Flag.NotSuspended ? null : stepsOf(node),
    places: () => placesOf(node),
  };
}
