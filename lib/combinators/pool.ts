// `all` and `allSettled` over a source that is pulled only as places free up. The pulling is a task
// among the group's inputs, so it is paused, canceled and waited for like the others.
import { stopBelow } from '../core/cancel.js';
import { type AnyFunction, check, checkCount, checkOptional, checkOptionalFunction, optionsOf } from '../core/check.js';
import { createPending } from '../core/create.js';
import { follow } from '../core/follow.js';
import { noop } from '../core/host.js';
import { checkWork, isThenable, tagOf } from '../core/kinds.js';
import { type Edge, extrasOf, Flag, Node } from '../core/node.js';
import { withOwner } from '../core/owner.js';
import { shield } from '../core/protect.js';
import type { Steps } from '../core/types.js';
import { callAsTask, createTask } from '../core/work.js';
import { createGroup, Gathering, HELPER, type Policy } from './gathering.js';
import { connect, createEdge, startInput } from './inputs.js';
import type { PoolOptions } from './types.js';

type Source = Partial<Iterable<unknown> & AsyncIterable<unknown>> & { length?: number; size?: number };

// With no limit, nothing else would make the feeder pass a checkpoint.
const STARTS_PER_CHECKPOINT = 1024;

/** Whether `source` can only be run by a pool. */
export function needsPool(source: unknown): boolean {
  return typeof source === 'function' || !!(source as Source | undefined)?.[Symbol.asyncIterator];
}

/** Runs a combinator over `source`, with the options of `all`. */
export function pool(policy: Policy, source: unknown, options: PoolOptions | undefined): Node {
  const {
    concurrency = Infinity,
    mapper,
    ignoreResults,
  } = optionsOf(options as PoolOptions & { mapper?: AnyFunction });
  checkCount(concurrency, 'concurrency', 1);
  checkOptionalFunction(mapper, 'mapper');
  checkWork(mapper, 'mapper');
  checkOptional(ignoreResults, 'ignoreResults', 'boolean');
  const items = source as Source;
  const isFunction = typeof source === 'function';
  const isSource = isFunction
    ? tagOf(source)?.endsWith('GeneratorFunction')
    : items?.[Symbol.iterator] || needsPool(source);
  check(
    isSource && !(source instanceof Node),
    'source',
    'an iterable, an async iterable or a generator function',
    source,
  );

  const edges = new Set<Edge>();
  const gathering = new Gathering(policy, edges, ignoreResults ? undefined : []);
  const node = createGroup(gathering);
  let place: Node | undefined;
  gathering.totalWeight = (!isFunction && (items.length ?? items.size)) || Infinity;
  gathering.onInputDone = edge => {
    edges.delete(edge);
    if (edge.index !== HELPER && !(node.flags & Flag.Watched)) gathering.measure(edge, 1);
    if (place && !(place.flags & Flag.Uncancelable)) follow(place, undefined);
  };

  function add(index: number, input: Node | undefined, value?: unknown): void {
    const edge = createEdge(node, index);
    edges.add(edge);
    connect(edge, input, value);
    if (node.flags & Flag.Canceled) stopBelow(node, node.reason!);
  }

  function isDoomed(): boolean {
    return !!(node.flags & Flag.Uncancelable) || (policy.stopsOnError && gathering.hasFailingInput);
  }

  function* pull(this: unknown): Steps {
    const iterable = (isFunction ? source.call(this, this) : source) as Source;
    const isAsync = !!iterable[Symbol.asyncIterator];
    const iterator = (isAsync ? iterable[Symbol.asyncIterator]!() : iterable[Symbol.iterator]!()) as Iterator<unknown>;
    let state: 'open' | 'pulling' | 'done' = 'open';
    try {
      for (let index = 0; ; index++) {
        // The feeder's own edge is one of the open ones.
        while (gathering.open > concurrency || isDoomed()) yield (place = createPending());
        state = 'pulling';
        const { done, value } = (isAsync ? yield iterator.next() : iterator.next()) as IteratorResult<unknown>;
        state = done ? 'done' : 'open';
        if (done) return;
        while (isDoomed()) yield (place = createPending());
        add(
          index,
          mapper ? callAsTask(withOwner(node, createTask), mapper, undefined, [value, index]) : startInput(node, value),
          value,
        );
        if (index % STARTS_PER_CHECKPOINT === STARTS_PER_CHECKPOINT - 1) yield;
      }
    } finally {
      if (state === 'open') yield shield(() => iterator.return?.());
      // An async generator answers `return()` only after the `next()` that may have stalled.
      else if (state === 'pulling' && node.flags & Flag.Uncancelable) {
        const closing: unknown = iterator.return?.();
        if (isThenable(closing)) closing.then(undefined, noop);
      }
    }
  }

  const feeder = withOwner(node, createTask);
  extrasOf(feeder).label = 'source';
  add(HELPER, feeder);
  callAsTask(feeder, pull, undefined, []);
  return node;
}
