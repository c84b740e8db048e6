// The state of a node, and every change of it. docs/architecture.md has the diagram.
//
// Each function states what must hold before it, under the label `BEFORE`. The specs run with those checks, and the
// build drops them. `flags` is read-only everywhere else.

/** What is true of a node. An edge uses only the flags of waiters. All 31 bits of V8's small integers are in use. */
export const enum Flag {
  // How far it has come. Only `Committed` is ever cleared.
  Canceled = 1 << 0,
  /** It has a failure, and will reject with it. */
  Failed = 1 << 1,
  Fulfilled = 1 << 2,
  Rejected = 1 << 3,
  /** Its outcome is known, so it is too late to cancel it. */
  Decided = 1 << 4,
  /** Its own work is over; children and defers may remain. */
  Ended = 1 << 5,
  /** The cancel has been thrown into its generator. */
  CancelThrown = 1 << 6,
  /** Somebody has taken charge of its failure. */
  Claimed = 1 << 7,
  /** It is a commit that has fulfilled, or a task that has taken the result of one and passed no checkpoint since. */
  Committed = 1 << 8,

  // What it is. A node with none of these is settled from outside, as a delay is.
  Combinator = 1 << 9,
  /** It is no promise, but holds children that were handed up, so that they can move on together. */
  Bundle = 1 << 10,
  Edge = 1 << 11,
  Link = 1 << 12,
  /** It is a task whose generator has the engine's own `next`. */
  NativeSteps = 1 << 13,
  Task = 1 << 14,
  /** It stands in for a thenable that is not ours. */
  Foreign = 1 << 15,

  // As a waiter.
  /** `value` holds an error, not a result. */
  InputFailed = 1 << 16,
  /** User code of its own is on the stack, so it must not be queued. */
  Running = 1 << 17,
  /** The cancel in progress has yet to decide whether it stays with its source. */
  Leaving = 1 << 18,
  /** It no longer counts among its source's live waiters. */
  Left = 1 << 19,
  Queued = 1 << 20,

  // Its place in the tree.
  Shielded = 1 << 21,
  Detached = 1 << 22,
  /** It has a grace, or work that has one has owned it or waited for it, directly or not. */
  BelowGrace = 1 << 23,
  Spawned = 1 << 24,
  /** A combinator has waited for it, so it is never an unhandled rejection. */
  Combined = 1 << 25,
  /** Its parent counts it in `joining`, and waits for it even on success. */
  Joined = 1 << 26,

  // Only the folders `pause` and `progress` set these.
  Paused = 1 << 27,
  /** Somebody wants to know its progress. */
  Watched = 1 << 28,

  // Where it is suspended.
  /** It has no source, but waits for a native promise through the `Bridge` in its `value`. */
  Bridged = 1 << 29,
  /** Its generator is suspended in a `yield*` of ours, which can tell where that is. */
  // The last bit is the sign: `1 << 30` is no small integer in a browser.
  Locatable = -1 << 30,

  // A test against one of these asks whether any of its flags is set.
  Settled = Fulfilled | Rejected,
  Stopping = Canceled | Failed,
  NotLive = Stopping | Settled,
  /** It is too late to give it more work. */
  Concluded = Decided | Settled,
  Uncancelable = Canceled | Concluded,
  /** The cancel of an owner or a waiter does not pass on to it. A foreign promise is only asked to stop. */
  Protected = Shielded | Detached,
  OutOfReach = Protected | Foreign,
  /** It is not there just for its waiters. */
  Independent = Spawned | Detached,
  NotSuspended = Running | Ended,
}

/** A node or an edge, as this file alone may see it. */
interface Flagged {
  flags: number;
}

/** Throws unless `subject` has every flag of `all`, and no flag of `none`. */
function requires(subject: Flagged, { all = 0, none = 0 }): void {
  if ((subject.flags & (all | none)) !== all)
    throw new Error(`No such change from the flags ${subject.flags.toString(2)}`);
}

// What it is.

/** After: its steps do not look `next` up. */
export function markNativeSteps(task: Flagged): void {
  BEFORE: requires(task, { all: Flag.Task, none: Flag.Ended });
  task.flags |= Flag.NativeSteps;
}

// How far it has come.

/** After: it starts no more work, and rejects unless it recovers or is `Committed`. The caller sets its `reason`. */
export function markCanceled(node: Flagged): void {
  BEFORE: requires(node, { none: Flag.Uncancelable });
  node.flags |= Flag.Canceled;
}

/** After: if it ends now it fulfills, even if it is canceled, and a canceled task that waits for it gets its result. */
export function markCommitted(task: Flagged): void {
  BEFORE: requires(task, { all: Flag.Task, none: Flag.CancelThrown | Flag.Rejected });
  task.flags |= Flag.Committed;
}

/** After: a cancel makes it reject, as it does any other. */
export function markUncommitted(task: Flagged): void {
  BEFORE: requires(task, { none: Flag.Settled });
  task.flags &= ~Flag.Committed;
}

/** After: a further checkpoint closes the generator. */
export function markCancelThrown(task: Flagged): void {
  BEFORE: requires(task, { all: Flag.Task | Flag.Canceled, none: Flag.CancelThrown | Flag.Committed | Flag.Ended });
  task.flags |= Flag.CancelThrown;
}

/** After: it rejects with the `failure` that the caller records, and waits for all its children. */
export function markFailed(node: Flagged): void {
  BEFORE: requires(node, { none: Flag.Settled });
  node.flags |= Flag.Failed;
}

/** After: none of its own code runs again, and each of its turns goes to its cleanup. */
export function markEnded(node: Flagged): void {
  BEFORE: requires(node, { none: Flag.Ended });
  node.flags = (node.flags & ~Flag.Running) | Flag.Ended;
}

/** After: a cancel or a timeout has no effect on it. An error in its cleanup can still make it reject. */
export function markDecided(node: Flagged): void {
  BEFORE: requires(node, { none: Flag.Settled });
  node.flags |= Flag.Decided;
}

/** After: it rejects with its `reason` as canceled work does, and so has no failure that would be reported. */
export function markForeignRejection(standIn: Flagged): void {
  BEFORE: requires(standIn, { all: Flag.Foreign, none: Flag.Ended });
  standIn.flags |= Flag.Canceled | Flag.Ended;
}

/** After: `value` is its result for good. The caller wakes its waiters. */
export function markFulfilled(node: Flagged): void {
  BEFORE: requires(node, { all: Flag.Ended, none: Flag.Failed | Flag.Settled });
  node.flags |= Flag.Fulfilled;
}

/** After: `value` is its error for good. The caller wakes its waiters. */
export function markRejected(node: Flagged): void {
  BEFORE: requires(node, { all: Flag.Ended, none: Flag.Settled });
  node.flags |= Flag.Rejected;
}

/** After: its failure, if it has one, is the caller's to pass on or to report, and nobody else's. */
export function markClaimed(node: Flagged): void {
  BEFORE: requires(node, { all: Flag.Ended });
  node.flags |= Flag.Claimed;
}

// As a waiter.

/** After: a cancel marks it but does not queue it. The caller looks for that when the user's code has returned. */
export function markRunning(node: Flagged): void {
  BEFORE: requires(node, { none: Flag.Queued | Flag.Ended });
  node.flags |= Flag.Running;
}

/** After: it is `Running`, and its generator is no longer where it was. */
export function markEntered(task: Flagged): void {
  BEFORE: requires(task, { all: Flag.Task, none: Flag.Queued | Flag.Ended });
  task.flags = (task.flags & ~Flag.Locatable) | Flag.Running;
}

/** After: a child that ends does not queue it. The caller looks for that when the defer has been started. */
export function markCleaningUp(task: Flagged): void {
  BEFORE: requires(task, { all: Flag.Ended | Flag.Decided, none: Flag.Queued | Flag.Running });
  task.flags |= Flag.Running;
}

/** After: a throw into its generator reaches an iterator of ours, until it is entered again. */
export function markLocatable(task: Flagged): void {
  BEFORE: requires(task, { all: Flag.Task | Flag.Running });
  task.flags |= Flag.Locatable;
}

/** After: it can be queued again. The caller makes it wait for something, or wakes it. */
export function markSuspended(node: Flagged): void {
  BEFORE: requires(node, { all: Flag.Running });
  node.flags &= ~Flag.Running;
}

/** After: it is suspended, and the bridge that the caller puts into its `value` will wake it. */
export function markBridged(node: Flagged): void {
  BEFORE: requires(node, { all: Flag.Running, none: Flag.Canceled });
  node.flags = (node.flags & ~Flag.Running) | Flag.Bridged;
}

/** After: its `value` is free again. The caller wakes it, or has that postponed. */
export function markUnbridged(node: Flagged): void {
  BEFORE: requires(node, { all: Flag.Bridged });
  node.flags &= ~Flag.Bridged;
}

/** After: it is in the run queue, and in no list of waiters. */
export function markQueued(waiter: Flagged): void {
  BEFORE: requires(waiter, { none: Flag.Queued | Flag.Running });
  waiter.flags |= Flag.Queued;
}

/** After: its turn has come, and it can be queued again. */
export function markDequeued(waiter: Flagged): void {
  BEFORE: requires(waiter, { all: Flag.Queued });
  waiter.flags &= ~Flag.Queued;
}

/** After: its turn treats `value` as an error. */
export function markInputFailed(waiter: Flagged): void {
  BEFORE: requires(waiter, { none: Flag.Queued | Flag.Ended });
  waiter.flags |= Flag.InputFailed;
}

/** After: its turn treats `value` as a result. */
export function markInputSucceeded(waiter: Flagged): void {
  BEFORE: requires(waiter, { none: Flag.Queued | Flag.Ended });
  waiter.flags &= ~Flag.InputFailed;
}

/** After: it counts among the `liveWaiters` of its source, which the caller raises. */
export function markLive(waiter: Flagged): void {
  BEFORE: requires(waiter, { none: Flag.Ended });
  waiter.flags &= ~Flag.Left;
}

/** After: it wants no result from its source. It may still wait for that to stop. */
export function markLeft(waiter: Flagged): void {
  BEFORE: requires(waiter, { none: Flag.Left });
  waiter.flags |= Flag.Left;
}

/** After: the cancel in progress owes it a wake-up, or a source that will wake it. */
export function markLeaving(waiter: Flagged): void {
  BEFORE: requires(waiter, { none: Flag.Left | Flag.Settled });
  waiter.flags |= Flag.Leaving;
}

/** After: the cancel in progress owes it nothing more. */
export function markWakeUpArranged(waiter: Flagged): void {
  BEFORE: requires(waiter, { all: Flag.Leaving });
  waiter.flags &= ~Flag.Leaving;
}

// Its place in the tree.

/** After: it is `Shielded`, `Detached` or neither, and never both. It may be in any state before. */
export function setProtection(node: Flagged, protection: Flag.Shielded | Flag.Detached | 0): void {
  node.flags = (node.flags & ~Flag.Protected) | protection;
}

/** After: it counts in its parent's `joining`, which the caller raises. */
export function markJoined(child: Flagged): void {
  BEFORE: requires(child, { none: Flag.Joined });
  child.flags |= Flag.Joined;
}

/** After: a new parent would neither wait for it nor fail with it. It may be in any state before. */
export function markParentless(child: Flagged): void {
  child.flags &= ~(Flag.Joined | Flag.Spawned);
}

/** After: a promise that it leaves has the time of an option. The caller marks what is below it too. It may be in any state before. */
export function markBelowGrace(node: Flagged): void {
  node.flags |= Flag.BelowGrace;
}

/** After: a failure that nobody takes goes to `onError`. It may be in any state before. */
export function markCombined(input: Flagged): void {
  input.flags |= Flag.Combined;
}

// Pause and progress.

/** After: the run queue parks it, and its new timers do not run. The caller pauses those that do. */
export function markPaused(node: Flagged): void {
  BEFORE: requires(node, { none: Flag.NotLive });
  node.flags |= Flag.Paused;
}

/** After: it gets its turns. It may be in any state before. */
export function markUnpaused(node: Flagged): void {
  node.flags &= ~Flag.Paused;
}

/** After: progress flows to it, for good. The caller marks what it waits for too. It may be in any state before. */
export function markWatched(node: Flagged): void {
  node.flags |= Flag.Watched;
}
