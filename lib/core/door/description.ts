import { isCommit } from '../commit/index.js';
import { placesOf } from '../explain/index.js';
import { graceOf, graceTimerOf, holdsResource } from '../grace/index.js';
import { Flag } from '../state/flags.js';
import { nameOf, type Node } from '../state/node.js';
import { nearestName } from '../state/relations.js';
import { subjectOf } from '../state/scope.js';
import { stepsOf } from '../state/work.js';
import { describeWait, kindOf, stateOf } from '../surface/outline.js';
import { nodeBehind, type Subject } from './view.js';

function protectionOf(node: Node): 'commit' | 'defer' | 'shield' | 'detached' | undefined {
  if (isCommit(node)) return 'commit';
  if (node.flags & Flag.Shielded) return subjectOf(node) ? 'defer' : 'shield';
  return node.flags & Flag.Detached ? 'detached' : undefined;
}

/** A piece of work at one moment, for a tool that shows it to a person. */
export type Description = ReturnType<typeof describe>;

/** Describes a piece of work. */
export function describe(subject: Subject) {
  const node = nodeBehind(subject);
  const { timeout, scopeTimeout, delay, onCancel, abort, closings, mayStall, mayRunOn } = node.rare ?? {};
  return {
    /** Its label, or else its function's name. The nearest is that, or else the name of an owner. */
    name: nameOf(node),
    nearestName: () => nearestName(node),
    kind: kindOf(node),
    state: stateOf(node),
    // For a combinator this looks at all its inputs.
    get waitingFor() {
      return describeWait(node);
    },
    protection: protectionOf(node),
    timers: { timeout, scopeTimeout, delay, grace: graceTimerOf(node) },
    /** The grace that it was given, or has stopped under. */
    grace: graceOf(node),
    /** Whether it has taken a resource with `use`. */
    holdsResource: holdsResource(node),
    /** Whether it has a signal or a handler that waits for its cancel. */
    listensForCancel: !!(onCancel || abort),
    /** Whether the cancel has been thrown into its generator, and whether that has had to be closed since. */
    hasCancelThrown: !!(node.flags & Flag.CancelThrown),
    hasBeenClosed: !!closings,
    mayStall,
    mayRunOn,
    /** The function that it runs, and its generator while that is suspended. */
    origin: node.origin as object | null,
    generator: node.flags & Flag.NotSuspended ? null : stepsOf(node),
    /** The frames of the `yield*` at which it waits, innermost first. A plain `yield` has none. */
    places: () => placesOf(node),
  };
}
