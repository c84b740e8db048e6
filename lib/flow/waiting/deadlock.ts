// Notices tasks that keep others out, and wait for those very others.
import { nextTurn, remindOfTurn } from '../../base/host/loop-turn.js';
import type { TaskScope } from '../../base/types.js';
import { type Handle, look, promiseOf, reportWarning, type Subject, whenWaitedFor } from '../../core/lowlevel.js';
import { isRace } from './siblings.js';

// It is only for a warning, so it gives up on a large tree and does not slow that down.
const MOST_VISITS = 1000;

/** A helper's view of who keeps whom waiting. */
export interface Gate {
  /** The tasks of which one must end before any that is kept out can go on. None if there is no such wait. */
  inside(): ReadonlySet<TaskScope>;
  isKeptOut(scope: TaskScope): boolean;
  warning: string;
}

/** Whether somebody outside any task waits for `work`, as an `await` does. */
function isAwaited(work: Handle): boolean {
  const [first] = look(work).waiters(1).map(look);
  return first?.kind === 'link' && !first.owner;
}

function isOwnedBy(scopes: ReadonlySet<TaskScope>, work: Handle): boolean {
  for (let view = look(work), visits = 0; view.owner && visits < MOST_VISITS; visits++) {
    view = look(view.owner);
    if (scopes.has(view.scope!)) return true;
  }
  return false;
}

/** Whether `task` cannot end before one that is kept out has. */
function isStuck(task: TaskScope, gate: Gate): boolean {
  let visits = 0;
  function waitsForKeptOut(work: Handle): boolean {
    if (!work.isPending || ++visits > MOST_VISITS) return false;
    const view = look(work);
    const sources = view.sources();
    // The first is `task` itself, which counts only if it comes to wait for its own promise.
    if (visits > 1 && view.scope && gate.isKeptOut(view.scope)) return true;
    if (isRace(view)) return sources.length > 0 && !view.isDue() && sources.every(waitsForKeptOut);
    if (sources.some(waitsForKeptOut)) return true;
    // What an async function waits for cannot be seen, but a child of its task that is being awaited is likely it.
    const isOpaque = view.waitsForForeign();
    const isWaitedFor = (child: Handle): boolean => look(child).isJoined || (isOpaque && isAwaited(child));
    return view.children(MOST_VISITS - visits).some(child => (visits++, isWaitedFor(child) && waitsForKeptOut(child)));
  }
  return waitsForKeptOut(promiseOf(task));
}

/** Warns once if all the tasks inside a gate come to wait for tasks that it keeps out. */
export class DeadlockWatch {
  #gate: Gate | undefined;
  #due = new Set<Handle>();
  #hooked = new WeakSet<Handle>();

  constructor(gate: Gate) {
    this.#gate = gate;
  }

  /** Takes a look soon, since `work` has just been kept out or let through. */
  note(work: Subject): void {
    if (!this.#gate) return;
    if (this.#due.size) remindOfTurn();
    else nextTurn(() => this.#check());
    this.#due.add(promiseOf(work));
  }

  #check(): void {
    const [gate, due] = [this.#gate!, this.#due];
    this.#due = new Set();
    const inside = gate.inside();
    let isDeadlock = false;
    for (const task of inside) if (!(isDeadlock = isStuck(task, gate))) break;
    if (isDeadlock) {
      this.#gate = undefined;
      return reportWarning(gate.warning);
    }
    // A task may have started work that it waits for only later. That work is at the end of a line of waiters.
    for (const work of due) {
      const [waiter] = look(work).waiters(1);
      if (waiter) due.add(waiter);
      else if (!this.#hooked.has(work) && isOwnedBy(inside, work)) {
        this.#hooked.add(work);
        whenWaitedFor(work, () => work.isPending && this.note(work));
      }
    }
  }
}
