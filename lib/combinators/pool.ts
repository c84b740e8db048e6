// `all` and `allSettled` over a source that is pulled only as places free up. The pulling is a task
// among the combinator's inputs, so it is paused, canceled and waited for like the others.
import { checkCount, checkOptional, checkWork } from '../base/checks/arguments.js';
import { limitsOf, MANY_AT_ONCE, optionsOf } from '../base/checks/options.js';
import type { AnyFunction } from '../base/kinds.js';
import type { CPromise } from '../base/types.js';
import * as grace from '../core/grace/index.js';
import * as progress from '../core/progress/index.js';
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
import { applyLimits } from '../core/surface/options.js';
import { Cursor, isCollection } from '../sources/collection.js';
import { checkSource, isPulled, sizeOf } from '../sources/open.js';
import { type Consumer, readSource } from '../sources/read.js';
import { createCombinator, gatheringOf, InputEdge } from './gathering.js';
import { connect, startInput } from './inputs.js';
import type { PoolOptions } from './types.js';
import { Unreached } from './unreached.js';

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
  } = optionsOf(options as PoolOptions & { mapper?: AnyFunction });
  checkCount(concurrency, 'concurrency', 1);
  checkOptional(mapper, 'mapper', 'function');
  checkWork(mapper, 'mapper');
  checkOptional(ignoreResults, 'ignoreResults', 'boolean');
  checkSource(source);
  const limits = limitsOf(options, MANY_AT_ONCE);

  const edges = new Set<Edge>();
  const node = applyLimits(createCombinator(policy, edges, ignoreResults ? undefined : []), limits);
  const gathering = gatheringOf(node);
  const collection = isCollection(source) && !isPulled(source) ? source : undefined;
  const cursor = collection && new Cursor(collection);
  let place: Node | undefined;
  let total = sizeOf(source) ?? 0;
  progress.afterCount(node, total);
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
    if (edge.source === feeder) unreached?.releaseAll();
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

  /** How many items have a place. The edges of the feeder and of the unreached promises are open too. */
  const countPlaced = (): number => gathering.open - (edges.has(unreachedEdge!) ? 2 : 1);

  function mustWait(index: number): boolean {
    const placed = countPlaced();
    const isFull = placed + kept.size >= concurrency;
    if (!cursor) return isFull;
    progress.afterCount(node, (total = Math.max(total, index + cursor.unread)));
    if (placed && isFull) return true;
    // At the end of a collection it waits for the running items, which may add to that.
    return cursor.hasNext(placed > 0) ? isFull : placed > 0;
  }

  const consumer: Consumer = {
    lackOfRoom: index => mustWait(index) && promiseFor((place = createPending())),
    isDoomed: () => !!(node.flags & Flag.Uncancelable || node.rare?.willFail),
    take(item, index) {
      const input = mapper
        ? callAsTask(withOwner(node, createTask), mapper, undefined, [item, index])
        : startInput(node, item);
      add(index, input, item);
      if (unreached?.node) unreached.release(item);
    },
  };
  const feeder = withOwner(node, createTask);
  ensureRareState(feeder).label = 'source';
  add(HELPER, feeder);
  afterSettled(node, () => kept.forEach(callOff => callOff()));
  const failWith = (failed: Node): unknown => policy.stopsOnError && add(HELPER, failed);
  const unreached = collection && new Unreached(node, collection, !mapper, failWith);
  const unreachedEdge = unreached?.node && !mapper ? add(HELPER, unreached.node) : undefined;
  const feed = (outlet?.feed ?? readSource) as AnyFunction;
  callAsTask(feeder, feed, undefined, [cursor ?? source, scopeOf(feeder), consumer]);
  return node;
}
