// What code outside the core can see of a node.
import type { CPromise, Scope as PublicScope, TaskScope } from '../../base/types.js';
import { isCommit } from '../commit/index.js';
import { Flag } from '../state/flags.js';
import type { Bridge, Handle, Node } from '../state/node.js';
import { handleOf, nodeOfPromise } from '../state/promise.js';
import { childrenOf, nodeOf, parentOf, waitsForForeign, waitsOf } from '../state/relations.js';
import { nodeOfScope, Scope, subjectOf } from '../state/scope.js';
import { foreignPromiseOf, passesValueOn } from '../state/work.js';
import { isListening } from '../stop/survey.js';
import { kindOf } from '../surface/outline.js';
import { isNeeded } from '../tree/dependents.js';

/** The door takes a piece of work by any promise of it, or by its scope. */
export type Subject = CPromise<unknown> | PublicScope;

/** The node behind either. */
export const nodeBehind = (subject: Subject): Node =>
  subject instanceof Scope ? nodeOfScope(subject) : nodeOfPromise(subject);

/** Whether a node is a program's own work that is pending and has no owner. */
export const isRoot = ({ parent, flags }: Node): boolean =>
  parent === null && !(flags & (Flag.Settled | Flag.Foreign | Flag.Bundle));

/** What the public members of a promise do not tell. The fields are of the moment at which it was made. */
export class View {
  readonly kind = kindOf(this.node);
  /** Its scope, if any code has been given that. */
  readonly scope = this.node.scope as TaskScope | null;
  /** What it has settled with. */
  readonly outcome = this.node.value;
  readonly isShielded = this.has(Flag.Shielded);
  readonly isDetached = this.has(Flag.Detached);
  /** Whether it came from `spawn` or `defer`, and so is not stopped by a waiter that leaves. */
  readonly isSpawned = this.has(Flag.Spawned);
  /** Whether its owner waits for it on every exit. */
  readonly isJoined = this.has(Flag.Joined);
  /** Whether it is canceled already, or its outcome is known. */
  readonly isUncancelable = this.has(Flag.Uncancelable);
  /** Whether it will reject, though the failure may still be cleaning up further down. */
  readonly isBoundToFail = !!this.node.rare?.willFail;
  /** Whether it has a failure of its own that no other work has taken charge of. */
  readonly hasOpenFailure = !!this.node.rare?.failure && !this.has(Flag.Claimed);
  /** Whether it is a program's own work that is pending and has no owner. */
  readonly isRoot = isRoot(this.node);
  /** Whether it is a `catch` or a `finally`, which passes a value on unseen. */
  readonly passesValueOn = passesValueOn(this.node);
  private parent = parentOf(this.node);

  constructor(private node: Node) {}

  get promise(): Handle {
    return handleOf(this.node);
  }

  get owner(): Handle | null {
    return this.parent && handleOf(this.parent);
  }

  /** For a defer or a release, the work that it cleans up after. */
  get cleansUpAfter(): Handle | undefined {
    const subject = subjectOf(this.node);
    return subject && handleOf(subject);
  }

  private has(flags: number): boolean {
    return !!(this.node.flags & flags);
  }

  /** The top of its tree. */
  root(): Handle {
    let { node } = this;
    while (node.parent) node = node.parent;
    return handleOf(node);
  }

  /** The first `most` of its children. */
  children(most?: number): Handle[] {
    return childrenOf(this.node, [], most).map(handleOf);
  }

  /** The first `most` of those that wait for it. */
  waiters(most = Infinity): Handle[] {
    const waiters: Handle[] = [];
    for (let each = this.node.firstWaiter; each && most--; each = each.nextWaiter) waiters.push(handleOf(nodeOf(each)));
    return waiters;
  }

  /** The pending work that it waits for. */
  sources(): Handle[] {
    return [...waitsOf(this.node)].flatMap(({ source }) =>
      source && !(source.flags & Flag.Settled) ? handleOf(source) : [],
    );
  }

  /** The work that it counts as below, by `countAsBelow`. */
  clients(): Handle[] {
    return Array.from(this.node.rare?.clients ?? [], handleOf);
  }

  /** Whether it is a commit, or one owns it at any depth. */
  isInCommit(): boolean {
    let node: Node | null = this.node;
    while (node && !isCommit(node)) node = node.parent;
    return !!node;
  }

  /** Whether it has taken its signal or set `onCancel`. */
  isListening(): boolean {
    return isListening(this.node);
  }

  /** Whether it waits for a promise that is not ours. */
  waitsForForeign(): boolean {
    return waitsForForeign(this.node);
  }

  /** The promise that is not ours, and that it waits for directly or stands in for. */
  foreignPromise(): unknown {
    const { node } = this;
    return this.has(Flag.Bridged) ? (node.value as Bridge).promise : this.has(Flag.Foreign) && foreignPromiseOf(node);
  }

  /** Whether a shield, or a live task outside the tree that is stopping, waits for it. */
  isNeeded(): boolean {
    return isNeeded(this.node, new Set());
  }

  /** Whether it, or the bundle that it is in, has something to do and waits only for its turn in the run queue. */
  isDue(): boolean {
    const { node } = this;
    const bundle = node.parent !== parentOf(node) ? [node.parent!] : [];
    return [node, ...waitsOf(node), ...bundle].some(({ flags }) => flags & Flag.Queued);
  }
}
