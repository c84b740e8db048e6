// Work that starts after an `await` or in a callback has no owner, so the cancel of the task that it came from misses it.
import { isEcho } from '../base/cancels/echo.js';
import { nextMicrotask } from '../base/host/globals.js';
import { askForTurn } from '../base/host/loop-turn.js';
import { describe, type Handle, look, observe, stopOf, whenSettled, whenWaitedFor } from '../core/lowlevel.js';
import { afterMoment } from './moment.js';
import { taskAround } from './origins.js';
import type { Site } from './places.js';
import { reportStart } from './report.js';
import { startOf } from './sites.js';

/** Work that was made with no owner, by code that came from a task. */
interface Escape {
  work: Handle;
  /** The task whose cancel should reach it. It is dropped at the end, or each round of a job would keep the one before. */
  from: Handle | undefined;
  start: readonly Site[];
  /** Whether a cancel can reach it after all: a signal, or a waiter in a tree, as when a handler of a chain returns it. */
  isHeld: boolean;
  /** The escapes that it only waits for, as a link or a combinator does. They are held if it is. */
  sources: Escape[];
}

/** For each piece of work, the escape that it is or that it is below. */
const escapes = new WeakMap<Handle, Escape>();
/** For each task, its escapes that are pending. */
const pendingFrom = new WeakMap<Handle, Set<Escape>>();

function escapeOf(work: Handle): Escape | undefined {
  const escape = escapes.get(work);
  return escape?.work === work ? escape : undefined;
}

/** The task from which work has come, if it was made with no owner. */
export const taskBehind = (work: Handle): Handle | undefined => escapeOf(work)?.from;

function hasCode(work: Handle): boolean {
  const { origin, generator } = describe(work);
  return !!(origin ?? generator);
}

function hold(start: Escape): void {
  const due = [start];
  for (const escape of due) {
    escape.isHeld = true;
    for (const source of escape.sources.splice(0)) due.push(source);
  }
}

function watchWaiters(escape: Escape): void {
  whenWaitedFor(escape.work, waiter => {
    const other = escapeOf(waiter);
    const { kind, owner } = look(waiter);
    const isAwait = kind === 'link' && !owner;
    if (other ? other.isHeld || hasCode(waiter) : !isAwait) return hold(escape);
    other?.sources.push(escape);
    watchWaiters(escape);
  });
}

/** Whether the user, or a helper of ours, has said that it is to go on whatever happens to its task. */
function isMeantToRunOn({ work, isHeld }: Escape): boolean {
  const { protection, mayRunOn } = describe(work);
  const isProtected = protection && protection !== 'commit';
  return !!(isHeld || isProtected || mayRunOn || look(work).cleansUpAfter);
}

/** Whether a cancel of `work` would stop anything. A link, a combinator or a bare promise may only be waiting. */
function isAtWork(work: Handle): boolean {
  if (!work.isPending || look(work).isUncancelable) return false;
  const { timers, listensForCancel } = describe(work);
  return hasCode(work) || !!timers.delay || listensForCancel || look(work).children().some(isAtWork);
}

/** A live task, even one that only adds a timeout, keeps what it waits for from stopping with its owner. */
function sparesWork(task: Handle): boolean {
  const isSpared = (work: Handle): boolean => look(work).isRoot && !escapeOf(work) && !describe(work).protection;
  const view = look(task);
  return view.kind === 'task' && !view.isUncancelable && view.sources().some(work => isSpared(work) && isAtWork(work));
}

const runsOn = (escape: Escape): boolean =>
  !isMeantToRunOn(escape) && (isAtWork(escape.work) || sparesWork(escape.work));

/** The task of `escape` has been canceled, along with `root`. Until that has settled, its cleanup may yet stop the work. */
function judge(escape: Escape, root: Handle): void {
  const { work, start } = escape;
  const cancel = stopOf(escape.from!)!;
  const warn = (): void =>
    reportStart(
      'escape',
      start,
      what =>
        `${what} ran on after the cancel of its task. It started after an await or in a callback, where nothing owns it. ` +
        "Start it with the task's spawn, or with CPromise.detach if it is meant to go on.",
    );
  const warnIfPending = (): void => afterMoment(() => runsOn(escape) && warn());

  askForTurn(() => {
    if (!runsOn(escape)) return;
    whenSettled(work, () => {
      const hasHeeded = work.isCanceled || (work.isRejected && isEcho(look(work).outcome, cancel));
      if (!hasHeeded && !isMeantToRunOn(escape)) warn();
    });
    if (root.isPending) whenSettled(root, warnIfPending);
    else warnIfPending();
  });
}

/** A shield that has just been made in `escape` may turn out to be a commit, of which its task would never hear. */
function checkForCommit(shield: Handle, escape: Escape): void {
  const { from, start } = escape;
  // A task that does not await anything may only have set up a server, whose handlers start tasks of their own.
  if (!from || (shield !== escape.work && !look(from).waitsForForeign())) return;
  nextMicrotask(() => {
    if (describe(shield).protection !== 'commit' || isMeantToRunOn(escape) || look(from).isInCommit()) return;
    reportStart(
      'escape',
      start,
      what =>
        `${what} makes a commit that its task does not know of, since it started after an await or in a callback. ` +
        "It can start after a cancel, and a timeout can hide its success. Start it with the task's spawn.",
    );
  });
}

/** Has the cancel of `task` count for `escape`. */
function chargeTo(task: Handle | undefined, escape: Escape): void {
  escape.from = task;
  if (task?.isCanceled) judge(escape, task);
  else if (task) pendingFrom.set(task, (pendingFrom.get(task) ?? new Set()).add(escape));
}

function noteEscape(work: Handle, from: Handle | undefined): Escape | undefined {
  if (!from) return;
  const escape: Escape = { work, from, start: startOf(work), isHeld: false, sources: [] };
  watchWaiters(escape);
  if (look(work).kind !== 'link') chargeTo(from, escape);
  whenSettled(work, () => {
    if (escape.from) pendingFrom.get(escape.from)?.delete(escape);
    // A stack that has not been read keeps the closures of its frames.
    Object.assign(escape, { from: undefined, start: [], sources: [] });
  });
  return escape;
}

/**
 * The children of work that succeeds move up to its owner, and what has escaped from it would have too. If it has
 * escaped itself, both are now astray from the task that it came from.
 */
function passOn(work: Handle): void {
  const escape = escapeOf(work);
  const own = pendingFrom.get(work);
  if ((!escape && !own) || work.state !== 'fulfilled') return;
  const behind = escape && !isMeantToRunOn(escape) ? escape.from : undefined;
  const heir = look(work).isDetached ? undefined : (look(work).owner ?? behind);
  pendingFrom.delete(work);
  for (const each of own ?? []) chargeTo(heir, each);
  for (const child of behind && !look(work).owner ? look(work).children() : []) {
    if (child.isPending) escapes.set(child, noteEscape(child, behind)!);
  }
}

/** Warns of work that runs on after the cancel of the task that it came from, and of a commit that has escaped. */
export function watchEscapes(): void {
  observe({
    afterCreate(work) {
      const { owner, isShielded, isDetached } = look(work);
      const escape = isDetached ? undefined : owner ? escapes.get(owner) : noteEscape(work, taskAround());
      if (!escape) return;
      escapes.set(work, escape);
      if (isShielded) checkForCommit(work, escape);
    },
    afterOutcome: passOn,
    afterListen(work) {
      const escape = escapeOf(work);
      if (escape) hold(escape);
    },
    afterStop(reached) {
      for (const task of reached) {
        if (!task.isCanceled) continue;
        pendingFrom.get(task)?.forEach(escape => judge(escape, reached[0]!));
        pendingFrom.delete(task);
      }
    },
  });
}
