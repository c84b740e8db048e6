// What code outside the core can see of a node.
import type { CPromise, Scope as PublicScope, TaskScope } from '../../base/types.js';
import { type CleanupScope, Scope } from '../state/scope.js';
import { Flag } from '../state/flags.js';
import type { Bridge, Combinator, Marks, Node } from '../state/node.js';
import { childrenOf, nodeOf, parentOf, waitsOf } from '../state/relations.js';
import { combinatorOf, foreignPromiseOf, handlersOf } from '../state/work.js';
import type { TreeNode } from '../surface/inspect.js';
import { kindOf } from '../surface/outline.js';
import { isNeeded } from '../tree/dependents.js';

/** A node, as the outside knows it. */
export type Handle = CPromise<unknown>;

/** The door takes a piece of work by its promise, or by its scope. */
export type Subject = Handle | PublicScope;

/** The node behind either. */
export function nodeBehind(subject: Subject): Node {
  return subject instanceof Scope ? subject.node : (subject as object as Node);
}

/** The same node, as the outside knows it. */
export const handleOf = (node: Node | null | undefined): Handle => node as object as Handle;

/** What the public members of a promise do not tell. Each read gives the present state. */
export class View {
  readonly promise: Handle;
  #node: Node;
  #combinator: Combinator | null;

  constructor(node: Node) {
    this.promise = handleOf((this.#node = node));
    this.#combinator = combinatorOf(node);
  }

  #has(flags: number): boolean {
    return !!(this.#node.flags & flags);
  }

  get kind(): TreeNode['kind'] {
    return kindOf(this.#node);
  }
  /** Its scope, if any code has been given that. */
  get scope(): TaskScope | null {
    return this.#node.scope as TaskScope | null;
  }
  get tether(): Marks<Handle>['tether'] {
    return this.#node.rareState?.tether as Marks<never>['tether'];
  }

  get isShielded(): boolean {
    return this.#has(Flag.Shielded);
  }
  get isDetached(): boolean {
    return this.#has(Flag.Detached);
  }
  /** Whether it came from `spawn` or `defer`, and so is not stopped by a waiter that leaves. */
  get isSpawned(): boolean {
    return this.#has(Flag.Spawned);
  }
  /** Whether its owner waits for it on every exit. */
  get isJoined(): boolean {
    return this.#has(Flag.Joined);
  }
  /** Whether it is canceled already, or its outcome is known. */
  get isPastCancel(): boolean {
    return this.#has(Flag.Uncancelable);
  }
  /** Whether it will reject, though the failure may still be cleaning up further down. */
  get isBoundToFail(): boolean {
    return !!this.#node.rareState?.willFail;
  }
  /** Whether a shield, or a live task outside the tree that is stopping, waits for it. */
  get isNeeded(): boolean {
    return isNeeded(this.#node, new Set());
  }
  /** Whether it has something to do, and waits only for its turn in the run queue. */
  get isDue(): boolean {
    const { parent } = this.#node;
    const bundle = parent !== parentOf(this.#node) ? [parent!] : [];
    return [this.#node, ...waitsOf(this.#node), ...bundle].some(({ flags }) => flags & Flag.Queued);
  }

  get owner(): Handle | null {
    return handleOf(parentOf(this.#node));
  }
  /** The top of its tree. */
  get root(): Handle {
    let node = this.#node;
    while (node.parent) node = node.parent;
    return handleOf(node);
  }
  /** Whether it is a program's own work that is pending and has no owner. A mere heir of our prototype is not. */
  get isRoot(): boolean {
    return this.#node.parent === null && !this.#has(Flag.Settled | Flag.Foreign | Flag.Bundle);
  }
  /** For a defer or a release, the work that it cleans up after. */
  get cleansUpAfter(): Handle | undefined {
    return handleOf((this.#node.scope as CleanupScope | null)?.subject);
  }
  /** The work that it counts as below, by `countAsBelow`. */
  get clients(): Handle[] {
    return Array.from(this.#node.rareState?.clients ?? [], handleOf);
  }
  /** The first `most` of its children. */
  children(most?: number): Handle[] {
    return childrenOf(this.#node, [], most).map(handleOf);
  }
  /** The first `most` of those that wait for it. */
  waiters(most = Infinity): Handle[] {
    const waiters: Handle[] = [];
    for (let each = this.#node.firstWaiter; each && most--; each = each.nextWaiter)
      waiters.push(handleOf(nodeOf(each)));
    return waiters;
  }
  /** The pending work that it waits for. */
  sources(): Handle[] {
    return Array.from(waitsOf(this.#node), ({ source }) => handleOf(source)).filter(source => source?.isPending);
  }
  /** The promise that is not ours, and that it waits for directly or stands in for. */
  get foreignPromise(): unknown {
    const node = this.#node;
    return this.#has(Flag.Bridged) ? (node.value as Bridge).promise : this.#has(Flag.Foreign) && foreignPromiseOf(node);
  }

  /** Whether it is a `catch` or a `finally`, which passes a value on unseen. */
  get passesValueOn(): boolean {
    return this.#has(Flag.Link) && !handlersOf(this.#node)?.onFulfilled;
  }
  /** What it has settled with. */
  get outcome(): unknown {
    return this.#node.value;
  }
  /** The input that has decided a combinator, `null` for a plain value. The view must be older than the outcome. */
  get winner(): Handle | null | undefined {
    return handleOf(this.#combinator?.decidedBy);
  }
}
