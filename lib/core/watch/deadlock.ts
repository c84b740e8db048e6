// Notices tasks that keep others out, and wait for those very others.
import { Flag } from '../state/flags.js';
import { nextTurn, remindOfTurn } from '../state/loop-turn.js';
import { type Combinator, ensureRareState, type Node } from '../state/node.js';
import { nodeOf, waitsForForeign, waitsOf } from '../state/relations.js';
import type { Scope } from '../state/scope.js';
import { reportWarning } from '../state/user-code.js';

// It is only for a warning, so it gives up on a large tree and does not slow that down.
const MOST_VISITS = 1000;

/** A helper's view of who keeps whom waiting. Tasks are given by their scopes. */
export interface Gate {
  /** The tasks of which one must end before any that is held back can go on. None if there is no such wait. */
  holders(): ReadonlySet<object>;
  isHeldBack(scope: object): boolean;
  warning: string;
}

/** Whether somebody outside any task waits for `node`, as an `await` does. */
function isAwaited({ firstWaiter }: Node): boolean {
  return !!firstWaiter && !!(firstWaiter.flags & Flag.Link) && !nodeOf(firstWaiter).parent;
}

function isOwnedBy(scopes: ReadonlySet<object>, { parent }: Node): boolean {
  for (let visits = 0; parent && visits < MOST_VISITS; visits++, parent = parent.parent) {
    if (scopes.has(parent.scope!)) return true;
  }
  return false;
}

/** Whether `holder` cannot end before a task that is held back has. */
function isStuck(holder: Node, gate: Gate): boolean {
  let visits = 0;
  function waitsForHeld(node: Node | null): boolean {
    if (!node || node.flags & Flag.Settled || ++visits > MOST_VISITS) return false;
    if (node.scope && gate.isHeldBack(node.scope)) return true;
    if (node.flags & Flag.Combinator) {
      const edges = [...waitsOf(node)].filter(edge => !(edge.flags & Flag.Left));
      const needsAll = (node.work as Combinator).policy.name.startsWith('all');
      return edges.length > 0 && edges[needsAll ? 'some' : 'every'](edge => waitsForHeld(edge.source));
    }
    if (waitsForHeld(node.source)) return true;
    // What an async function waits for cannot be seen, but a child of its task that is being awaited is likely it.
    const isOpaque = waitsForForeign(node);
    for (let child = node.firstChild; child && ++visits <= MOST_VISITS; child = child.nextSibling) {
      if ((child.flags & Flag.Joined || (isOpaque && isAwaited(child))) && waitsForHeld(child)) return true;
    }
    return false;
  }
  return waitsForHeld(holder);
}

/** Warns once if all the holders of a gate come to wait for tasks that it holds back. */
export class DeadlockWatch {
  #gate: Gate | undefined;
  #due = new Set<Node>();
  #hooked = new WeakSet<Node>();

  constructor(gate: Gate) {
    this.#gate = gate;
  }

  /** Takes a look soon, since the task of `scope` has just been held back or let through. */
  note(scope: object): void {
    this.#schedule((scope as Scope).node);
  }

  #schedule(node: Node): void {
    if (!this.#gate) return;
    if (this.#due.size) remindOfTurn();
    else nextTurn(() => this.#look());
    this.#due.add(node);
  }

  #look(): void {
    const [gate, due] = [this.#gate!, this.#due];
    this.#due = new Set();
    const holders = gate.holders();
    let isDeadlock = false;
    for (const holder of holders) if (!(isDeadlock = isStuck((holder as Scope).node, gate))) break;
    if (isDeadlock) {
      this.#gate = undefined;
      return reportWarning(gate.warning);
    }
    // A holder may have started work that it waits for only later. That work is at the end of a line of waiters.
    for (const node of due) {
      if (node.firstWaiter) due.add(nodeOf(node.firstWaiter));
      else if (!this.#hooked.has(node) && isOwnedBy(holders, node)) this.#lookWhenWaitedFor(node);
    }
  }

  #lookWhenWaitedFor(node: Node): void {
    const rareState = ensureRareState(node);
    const { onWait } = rareState;
    this.#hooked.add(node);
    rareState.onWait = () => {
      onWait?.();
      if (!(node.flags & Flag.Settled)) this.#schedule(node);
    };
  }
}
