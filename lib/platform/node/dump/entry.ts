// What a dump says of one node, and of several that are alike.
import { Flag } from '../../../core/state/flags.js';
import { nameOf, type Node } from '../../../core/state/node.js';
import { describeWait, kindOf, stateOf } from '../../../core/surface/outline.js';
import { programs } from './programs.js';

const CLOCKS = {
  timeout: ({ rareState }: Node) => rareState?.timeout?.left ?? Infinity,
  'scope timeout': ({ rareState }: Node) => rareState?.scopeTimeout?.left ?? Infinity,
  due: ({ rareState }: Node) => rareState?.delay?.left ?? Infinity,
  'grace ends': (node: Node) => (isInGrace(node) ? (node.rareState!.grace!.timer?.left ?? Infinity) : Infinity),
};

/** One node of a dump. */
export interface Entry {
  node: Node;
  name: string | undefined;
  /** Its state and protection. */
  marks: string;
  /** Its kind and marks, and which clocks run for it. Entries that differ in this are never alike. */
  nature: string;
  waitingFor: string | null;
  children: Entry[];
}

/** Whether the time of a grace is running for `node`: it has given that grace, or is held back by it. */
function isInGrace(node: Node): boolean {
  const grace = node.rareState?.grace;
  return !!grace && (grace.owner === node || grace.postponed.has(node));
}

function protectionOf({ flags, rareState, scope }: Node): string | undefined {
  if (rareState?.isCommit) return 'commit';
  if (flags & Flag.Shielded) return scope && 'subject' in scope ? 'defer' : 'shield';
  return flags & Flag.Detached ? 'detached' : undefined;
}

export function describe(node: Node): Entry {
  const marks = [stateOf(node), protectionOf(node)].filter(Boolean).join(', ');
  const clocks = node.rareState ? Object.values(CLOCKS).map(clock => Number(clock(node) < Infinity)) : [];
  const nature = `${kindOf(node)} ${marks} ${clocks.includes(1) ? clocks.join('') : ''}`;
  return {
    node,
    name: programs.has(node) ? 'main' : nameOf(node),
    nature,
    marks,
    waitingFor: describeWait(node),
    children: [],
  };
}

/** The time left on each clock that runs for these entries, as a range where they differ. */
export function describeClocks(entries: Entry[]): string[] {
  return Object.entries(CLOCKS).flatMap(([name, clock]) => {
    let [least, most] = [Infinity, 0];
    for (const { node } of entries) {
      const ms = Math.round(clock(node));
      [least, most] = [Math.min(least, ms), Math.max(most, ms)];
    }
    return least < Infinity ? [`${name} in ${least < most ? `${least} to ${most}` : least} ms`] : [];
  });
}
