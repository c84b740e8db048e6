// A commit that starts after an `await`, or in a library's callback, is in no tree: it is a stray. Where the host has
// an async context, that still leads from the commit to the attempt of `retry` that it came from.
//
// A context also reaches code that is not the attempt's, such as the next job of a queue. So it only tells `retry`, and
// gives the commit no owner.
import { createStorage } from '../../base/host/context.js';
import { attempt, isWorkerd } from '../../base/host/globals.js';
import { nextTurn } from '../../base/host/loop-turn.js';
import type { CPromise } from '../../base/types.js';
import * as commit from '../commit/index.js';
import { resolveWith } from '../run/resolution.js';
import { endWithInput } from '../settle/end-of-work.js';
import { withOwner } from '../state/current-owner.js';
import { Flag } from '../state/flags.js';
import { afterSettled, type Callback, ensureRareState, type Node } from '../state/node.js';
import { promiseFor } from '../state/promise.js';
import { createNode } from '../tree/create-node.js';

/** It is made on first use, and is `null` if the host has none. */
let storage: ReturnType<typeof createStorage<Trail | undefined>> | undefined;
let openTrails = 0;
let isRestDue = false;

/**
 * Work that was detached after it had started, and what takes each stray commit off its trails if that happens to it.
 */
const disowned = new WeakSet<Node>();
const unties = new WeakMap<Node, Callback[]>();

/** Before Node 24, a storage that is in use slows every promise of the process. */
function restSoon(): void {
  if (isRestDue || !storage || isWorkerd) return;
  isRestDue = true;
  // It is turned off only after a turn: the next attempt may follow at once, and to turn it on again costs more than
  // that.
  nextTurn(() => {
    isRestDue = false;
    if (!openTrails) attempt(() => storage!.disable());
  });
}

/** What leads from the async context of one attempt to the task that may repeat it. */
export class Trail {
  /** Whether a stray commit has fulfilled. */
  hasCommitted = false;
  /** Callbacks keep their context for long, so both are dropped at the end. */
  #task: Node | undefined;
  #outer: Trail | undefined;
  /** For each stray that is pending, the child of the task that stands for it. */
  #standIns: Set<Node> | undefined;

  constructor(task: Node) {
    if (storage === undefined) storage = createStorage();
    this.#task = task;
    this.#outer = storage?.getStore();
    openTrails++;
  }

  /** Calls `start` in the context of this trail. */
  run<R>(start: () => R): R {
    return storage ? storage.run(this, start) : start();
  }

  /** What fulfills when a stray that is pending has ended. */
  get pending(): CPromise<unknown> | undefined {
    const [standIn] = this.#standIns ?? [];
    return standIn && promiseFor(standIn);
  }

  /** From now on it hears of no further commit. */
  end(): void {
    if (!this.#task) return;
    this.#task = undefined;
    while (this.#outer && !this.#outer.#task) this.#outer = this.#outer.#outer;
    if (!--openTrails) restSoon();
  }

  /** Tells this trail, and those around it, of a commit that has just been made. */
  follow(stray: Node, owners: Set<Node>): void {
    if (this.#task && !owners.has(this.#task)) this.#tie(this.#task, stray);
    this.#outer?.follow(stray, owners);
  }

  /** If the task stops, it waits for the commit as for one of its own, since its error has to say `committed`. */
  #tie(task: Node, stray: Node): void {
    const standIn = withOwner(task, () => createNode(Flag.Shielded, endWithInput));
    const standIns = (this.#standIns ??= new Set()).add(standIn);
    Object.assign(ensureRareState(standIn), { label: 'commit', waitsFor: 'a commit outside the tree' });
    const untie = (): unknown => standIns.delete(standIn) && resolveWith(standIn, undefined);
    unties.set(stray, [...(unties.get(stray) ?? []), untie]);
    afterSettled(task, untie);
    afterSettled(stray, () => {
      if (stray.flags & Flag.Fulfilled && standIns.has(standIn)) {
        this.hasCommitted = true;
        commit.afterFulfilledElsewhere(task);
      }
      untie();
    });
  }
}

/** `task` is a commit that has yet to start. */
export function afterCommitCreated(task: Node): void {
  const trail = openTrails > 0 && storage?.getStore();
  if (!trail) return;
  const owners = new Set<Node>();
  let root = task;
  while (root.parent) owners.add((root = root.parent));
  if (!(root.flags & Flag.Detached) && !disowned.has(root)) trail.follow(task, owners);
}

/** `node` has been detached after its start. */
export function afterDisown(node: Node): void {
  if (!openTrails) return;
  disowned.add(node);
  unties.get(node)?.forEach(untie => untie());
}

/** Calls `start` as code that has come from no attempt. */
export function offTrail<R>(start: () => R): R {
  return openTrails && storage?.getStore() ? storage.run(undefined, start) : start();
}
