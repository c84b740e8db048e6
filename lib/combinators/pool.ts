// `all` and `allSettled` over a source that is pulled only as places free up. The pulling is a task
// among the combinator's inputs, so it is paused, canceled and waited for like the others.
import { checkCount, checkOptional, checkWork, optionsOf } from '../base/checks/arguments.js';
import type { AnyFunction } from '../base/kinds.js';
import type { CPromise } from '../base/types.js';
import * as grace from '../core/grace/index.js';
import * as progress from '../core/progress/index.js';
import { runningPartOf } from '../core/run/generator.js';
import { resolveWith } from '../core/run/resolution.js';
import { callAsTask, createTask } from '../core/run/start.js';
import { withOwner } from '../core/state/current-owner.js';
import { Flag } from '../core/state/flags.js';
import {
  afterSettled,
  type Callback,
  type Edge,
  ensureRareState,
  HELPER,
  type Node,
  type Policy,
} from '../core/state/node.js';
import { nodeOfPromise, promiseFor } from '../core/state/promise.js';
import { scopeOf } from '../core/state/scope.js';
import { stopBelow } from '../core/stop/cancel.js';
import { createPending } from '../core/surface/create.js';
import { createWithOptions } from '../core/surface/options.js';
import { canGrow, checkSource, sizeOf } from '../sources/open.js';
import { type Consumer, readSource } from '../sources/read.js';
import { createCombinator, gatheringOf, InputEdge } from './gathering.js';
import { connect, startInput } from './inputs.js';
import type { PoolOptions } from './types.js';

/** What makes a stream of a pool. */
export interface Outlet {
  /** Gets the result of an item, which keeps its place until the promise that this gives has fulfilled. */
  onResult(result: unknown, index: number): CPromise<void>;
  /** Reads the source, by way of `readSource`. */
  feed: typeof readSource;
}

/** Runs a combinator over `source`, with the options of `all`. */
export function pool(policy: Policy, source: unknown, options: PoolOptions | undefined, outlet?: Outlet): Node {
  const {
    concurrency = Infinity,
    mapper,
    ignoreResults,
    grace: graceMs,
    signal,
  } = optionsOf(options as PoolOptions & { mapper?: AnyFunction });
  checkCount(concurrency, 'concurrency', 1);
  checkOptional(mapper, 'mapper', 'function');
  checkWork(mapper, 'mapper');
  checkOptional(ignoreResults, 'ignoreResults', 'boolean');
  checkSource(source);

  const edges = new Set<Edge>();
  const node = createWithOptions(() => createCombinator(policy, edges, ignoreResults ? undefined : []), {
    grace: graceMs,
    signal: signal ?? undefined,
  });
  const gathering = gatheringOf(node);
  let place: Node | undefined;
  let largestSize = 0;
  progress.afterCount(node, sizeOf(source));
  /** For each item that has ended, and keeps its place for the promises that it has left, what calls that off. */
  const kept = new Map<Node, Callback>();
  /** The items that have left promises, by the edges of their results in the outlet. */
  const unread = new Map<Edge, Node>();

  gathering.afterInput = edge => {
    const item = edge.index !== HELPER ? edge.source : unread.get(edge);
    const mayKeepPlace = item && concurrency < Infinity && grace.hasLeftStraggler(item);
    edges.delete(edge);
    if (outlet && edge.index !== HELPER) {
      const result = add(HELPER, nodeOfPromise(outlet.onResult(edge.value, edge.index)));
      if (mayKeepPlace) unread.set(result, item);
      return;
    }
    if (mayKeepPlace) keepPlace(edge, item);
    offerPlace();
  };

  function offerPlace(): void {
    if (place && !(place.flags & Flag.Uncancelable)) resolveWith(place, undefined);
  }

  function keepPlace(edge: Edge, item: Node): void {
    unread.delete(edge);
    const callOff = !kept.has(item) && grace.afterStragglers(item, () => (kept.delete(item), offerPlace()));
    if (callOff) kept.set(item, callOff);
  }

  function add(index: number, input: Node | undefined, value?: unknown): Edge {
    const edge = new InputEdge(node, index);
    edges.add(edge);
    connect(edge, input, value);
    if (node.flags & Flag.Canceled) stopBelow(node, node.reason!);
    return edge;
  }

  /** Whether a collection has been read to its end for now. Running items may add to it, and an iterator ends for good. */
  function isExhaustedAt(index: number): boolean {
    if (!canGrow(source)) return false;
    largestSize = Math.max(largestSize, sizeOf(source)!);
    progress.afterCount(node, largestSize);
    return index === largestSize;
  }

  const consumer: Consumer = {
    // The feeder's own edge is one of the open ones.
    lackOfRoom: index =>
      gathering.open > (isExhaustedAt(index) ? 1 : concurrency - kept.size) && promiseFor((place = createPending())),
    isDoomed: () => !!(node.flags & Flag.Uncancelable || node.rare?.willFail),
    take(item, index) {
      const input = mapper
        ? callAsTask(withOwner(node, createTask), mapper, undefined, [item, index])
        : startInput(node, item);
      add(index, input, item);
    },
  };
  const feeder = withOwner(node, createTask);
  ensureRareState(feeder).label = 'source';
  add(HELPER, feeder);
  afterSettled(node, () => kept.forEach(callOff => callOff()));
  // If the signal has aborted already, no item is pulled. The promises in an array must not run on for that.
  if (node.reason && !mapper && Array.isArray(source)) add(HELPER, runningPartOf(source, node.reason));
  callAsTask(feeder, (outlet?.feed ?? readSource) as AnyFunction, undefined, [source, scopeOf(feeder), consumer]);
  return node;
}
