// A promise in the collection of a pool is running before the pool reaches it. Until then an `allSettled` waits for it,
// so that its rejection is not unhandled. If the items are work, that is an input of the pool, and they stop with it.
// If they are for a mapper, it stands outside the tree, as a `catch` on a side branch would, and stops nothing.
import { attempt } from '../base/host/globals.js';
import { isEager, isObject, isThenable } from '../base/kinds.js';
import { WRAPPED } from '../base/wrapped.js';
import { plainNodeIn, sourceOf } from '../core/run/resolution.js';
import { withOwner } from '../core/state/current-owner.js';
import { Flag, markCombined } from '../core/state/flags.js';
import { afterSettled, type Callback, type Edge, ensureRareState, type Node } from '../core/state/node.js';
import { nodeIn } from '../core/state/promise.js';
import { stopWaiting, waitFor } from '../core/tree/waiting.js';
import type { Collection } from '../sources/collection.js';
import { concludeIfDone, createCombinator, gatheringOf, InputEdge } from './gathering.js';
import { ALL_SETTLED } from './policies.js';

/** What to wait for in place of `value`, if it is a promise that runs whether or not anybody waits for it. */
function runningNodeOf(value: unknown): Node | undefined {
  try {
    // A subclass with a `then` of its own may wait for the call of that.
    if (nodeIn(value)) return plainNodeIn(value)?.rare?.isLazy ? undefined : plainNodeIn(value);
    if (!isThenable(value)) return;
    if (WRAPPED in value) return runningNodeOf(value[WRAPPED]);
    return isEager(value) ? sourceOf(value) : undefined;
  } catch {
    // What cannot be read is not running.
  }
}

/** The items of an array, and of the arrays in it. */
function flatten(array: unknown[]): Set<unknown> {
  const found = new Set(array);
  for (const each of found) if (Array.isArray(each)) for (const inner of each) found.add(inner);
  return found;
}

/** The promises in a collection that its pool has yet to reach. */
export class Unreached {
  /** What waits for them. There is none if the collection has no promise. */
  node: Node | undefined;
  #owner: Node | null;
  #isMap: boolean;
  #edges = new Set<Edge>();
  #edgesByItem = new Map<unknown, Edge[]>();

  /** If the items `areWork`, `onFailure` gets each that rejects. A mapper decides for itself what that means. */
  constructor(pool: Node, collection: Collection, areWork: boolean, onFailure: Callback<Node>) {
    this.#owner = areWork ? pool : null;
    this.#isMap = collection instanceof Map;
    // If the collection cannot be read, the pool will fail when it comes to that place.
    attempt(() => {
      for (const item of collection.values()) if (isObject(item)) this.#holdItem(item, areWork);
    });
    if (!this.node) return;
    if (!areWork) afterSettled(pool, () => this.releaseAll());
    gatheringOf(this.node).afterInput = edge => {
      this.#edges.delete(edge);
      if (areWork && edge.flags & Flag.InputFailed) onFailure(edge.source!);
    };
  }

  /** The pool has reached `item`, and now answers for it as for any other. */
  release(item: unknown): void {
    const key = this.#isMap && Array.isArray(item) ? item[1] : item;
    this.#edgesByItem.get(key)?.forEach(edge => this.#drop(edge));
    this.#edgesByItem.delete(key);
  }

  /** The pool takes no more items. What it has not reached, such as an item that was deleted, is left as it is. */
  releaseAll(): void {
    for (const edge of this.#edges) this.#drop(edge);
  }

  #holdItem(item: object, isWork: boolean): void {
    if (this.#edgesByItem.has(item)) return;
    for (const part of isWork && Array.isArray(item) ? flatten(item) : [item]) {
      const source = runningNodeOf(part);
      if (!source) continue;
      if (isWork) markCombined(source);
      this.#hold(item, source);
    }
  }

  #hold(item: unknown, source: Node): void {
    if (!this.node) {
      this.node = withOwner(this.#owner, () => createCombinator(ALL_SETTLED, this.#edges, undefined));
      ensureRareState(this.node).label = 'items that were running already';
    }
    const edge = new InputEdge(this.node, 0);
    this.#edges.add(edge);
    if (!this.#edgesByItem.get(item)?.push(edge)) this.#edgesByItem.set(item, [edge]);
    waitFor(edge, source);
  }

  /** Leaves a source without stopping it. An edge whose turn is due, or which a cancel has reached, ends by itself. */
  #drop(edge: Edge): void {
    if (edge.flags & (Flag.Queued | Flag.Left)) return;
    edge.source!.liveWaiters--;
    stopWaiting(edge);
    this.#edges.delete(edge);
    gatheringOf(edge.node).open--;
    concludeIfDone(edge.node);
  }
}
