// What all combinators share: wait for inputs, and let go of the rest once the result is known.
import { unneeded } from '../base/cancels/reasons.js';
import * as progress from '../core/progress/index.js';
import { decide, endWork, failWork } from '../core/settle/end-of-work.js';
import { answerFor, claimFailure } from '../core/settle/failure.js';
import { settledResult } from '../core/settle/outcome.js';
import { Flag, markLeft } from '../core/state/flags.js';
import { type Combinator, type Edge, HELPER, type Node, type Policy, type Waiter } from '../core/state/node.js';
import { reportError } from '../core/state/user-code.js';
import { stopBelow } from '../core/stop/cancel.js';
import { createNode } from '../core/tree/create-node.js';

/** The state of one running combinator. */
export interface Gathering extends Combinator {
  results: unknown[] | undefined;
  /** The result, once one input has decided it. */
  hasFailed: boolean;
  outcome: unknown;
  /** Called after an input has ended without deciding the result. */
  afterInput?: (edge: Edge) => void;
}

/** The state of a node that `createCombinator` has made. */
export const gatheringOf = (node: Node): Gathering => node.work as Gathering;

/** Ends the combinator if all its edges are back. */
export function concludeIfDone(node: Node): void {
  if (node.flags & Flag.Ended) return;
  const { open, policy, results, hasFailed, outcome } = gatheringOf(node);
  if (open) return;
  if (node.flags & Flag.Canceled) endWork(node);
  else if (node.flags & Flag.Decided) (hasFailed ? failWork : endWork)(node, outcome);
  else if (!policy.stopsOnValue) endWork(node, results);
  else if (!policy.stopsOnError) failWork(node, new AggregateError(results!, 'All promises were rejected'));
}

/** Makes the node of a combinator. */
export function createCombinator(policy: Policy, edges: Combinator['edges'], results: unknown[] | undefined): Node {
  const node = createNode(Flag.Combinator, concludeIfDone);
  node.work = {
    policy,
    edges,
    results,
    open: 0,
    hasFailed: false,
    outcome: undefined,
    winner: undefined,
  } satisfies Gathering;
  return node;
}

function takeOutcome(node: Node, gathering: Gathering, edge: Edge): void {
  const { policy, results } = gathering;
  const { value, index } = edge;
  const hasFailed = !!(edge.flags & Flag.InputFailed);
  markLeft(edge);
  if (hasFailed ? policy.stopsOnError || index === HELPER : policy.stopsOnValue) {
    gathering.hasFailed = hasFailed;
    gathering.outcome = value;
    gathering.winner = edge.source;
    decide(node);
    if (gathering.open) stopBelow(node, unneeded(hasFailed ? value : undefined));
    return;
  }
  if (results && index !== HELPER)
    results[index] = policy.name === 'allSettled' ? settledResult(hasFailed, value) : value;
  gathering.afterInput?.(edge);
  progress.afterInput(edge);
}

/** The edge for an input, which the caller adds to the combinator's edges and then connects. */
export class InputEdge implements Edge {
  readonly flags = Flag.Edge;
  value: unknown = undefined;
  source: Node | null = null;
  prevWaiter: Waiter | null = null;
  nextWaiter: Waiter | null = null;
  node: Node;
  index: number;

  constructor(node: Node, index: number) {
    this.node = node;
    this.index = index;
    gatheringOf(node).open++;
  }

  /** Its input has settled, or the edge has been told to leave. */
  onTurn(edge: Edge): void {
    const { node, source } = edge;
    const gathering = gatheringOf(node);
    gathering.open--;
    if (!(edge.flags & Flag.Left)) takeOutcome(node, gathering, edge);
    else if (node.flags & Flag.Canceled) answerFor(node, source);
    else {
      // A plain failure of a loser has been outrun, as with the native combinators.
      const failure = claimFailure(node, source);
      if (failure?.inCleanup && failure.error !== gathering.outcome) reportError(failure.error);
    }
    concludeIfDone(node);
  }
}
