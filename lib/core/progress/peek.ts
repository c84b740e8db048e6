// Works progress out without asking for it, so that to look at a tree changes nothing in it.
import { Flag } from '../state/flags.js';
import type { Edge, Node } from '../state/node.js';
import { waitsOf } from '../state/relations.js';
import { combinatorOf } from '../state/work.js';
import { countsForProgress, gainOf, measure, progressOf, totalWeightOf } from './flow.js';

type Known = Map<Node | null, number>;

/** What the sources of a node amount to, given how far each has come. */
function measureFrom(node: Node, known: Known): number {
  const combinator = combinatorOf(node);
  if (!combinator) return measure(node, known.get(node.source) ?? 0);
  const edges = [...combinator.edges].filter(countsForProgress);
  const sourceProgress = ({ source }: Edge): number => known.get(source) ?? 0;
  if (combinator.policy.stopsOnValue)
    return edges.reduce((most, edge) => Math.max(most, measure(edge, sourceProgress(edge))), 0);
  const done = edges.reduce((sum, edge) => sum + gainOf(edge, sourceProgress(edge)), node.rare?.doneWeight ?? 0);
  return done / totalWeightOf(node);
}

/** Gives a function that tells how far a node has come. It looks at each node once, so it is good for one moment. */
export function startPeeking(): (node: Node) => number {
  const known: Known = new Map();
  return start => {
    const due = [{ node: start, hasSources: false }];
    for (let next; (next = due.pop());) {
      const { node, hasSources } = next;
      if (hasSources) known.set(node, Math.min(Math.max(known.get(node)!, measureFrom(node, known) || 0), 1));
      else if (!known.has(node)) {
        known.set(node, progressOf(node));
        if (node.flags & (Flag.Watched | Flag.Ended)) continue;
        due.push({ node, hasSources: true });
        for (const { source } of waitsOf(node)) if (source) due.push({ node: source, hasSources: false });
      }
    }
    return known.get(start)!;
  };
}
