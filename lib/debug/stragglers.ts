// A cancel leaves a promise that is not ours at once. Unless something waits for that, nobody hears what it does
// afterwards.
import { attempt, nativeThen } from '../base/host/globals.js';
import { askForTurn } from '../base/host/loop-turn.js';
import { hasCancel } from '../base/kinds.js';
import {
  describe,
  type Handle,
  hasBeenWaitedFor,
  look,
  observe,
  reportLateRejection,
  whenSettled,
} from '../core/lowlevel.js';
import { type Cleanup, cleanupOf } from './cleanups.js';
import { Moment } from './moment.js';
import { placeOf } from './places.js';
import { type Culprit, culpritOf, report } from './report.js';

/** The search for a grace gives up after this much work, and then says nothing. */
const MOST_ABOVE = 200;

const REMEDY =
  "Give it the task's signal, so that it stops. Take what it uses with use, whose release waits for it, or give the task a grace (0 if nothing need wait).";

/** How many waits for a promise have not been left. A promise that other work still wants is right to run on. */
const liveWaits = new WeakMap<object, number>();
const watched = new WeakSet<object>();

/** The promises that are not ours and that `work` waits for, each with the work that stands in for it, if any does. */
function foreignWaitsOf(work: Handle): [promise: object, standIn?: Handle][] {
  const view = look(work);
  const bridged = view.foreignPromise();
  if (bridged) return [[bridged]];
  return view.sources().flatMap(source => {
    const promise = look(source).waitsForForeign() ? undefined : look(source).foreignPromise();
    return promise ? [[promise, source] as [object, Handle]] : [];
  });
}

/**
 * Whether the promise that `start` waits for is itself the input of a race or a timeout, whose point is to leave it.
 */
function isRaced(start: Handle): boolean {
  const wrappers = new Set([start]);
  for (const work of wrappers) {
    const { kind, origin, generator, timers, mayRunOn } = describe(work);
    if (kind === 'race' || kind === 'any' || (mayRunOn && !origin)) return true;
    if (origin || generator || (kind !== 'task' && kind !== 'promise')) continue;
    if (timers.timeout) return true;
    for (const waiter of look(work).waiters()) wrappers.add(waiter);
  }
  return false;
}

/**
 * The cleanup of `start` and of all that owns it or waits for it. There is no answer if any of that waits for
 * stragglers.
 */
function cleanupsUnlessGraced(start: Handle): Cleanup[] | undefined {
  const above = new Set([start]);
  for (const work of above) {
    const { grace, holdsResource } = describe(work);
    if (grace !== undefined || holdsResource || above.size > MOST_ABOVE) return;
    const view = look(work);
    if (!view.isDetached) for (const each of [view.owner, ...view.waiters(MOST_ABOVE)]) if (each) above.add(each);
  }
  return [...above].flatMap(work => cleanupOf(work) ?? []);
}

function warnOfLoss(culprit: Culprit, after: string, error: unknown): void {
  report('lost', culprit, where => {
    const text = attempt(() => String(error)) ?? 'an error';
    return `a promise ${where} rejected after ${after}, so this was lost: ${text}. ${REMEDY}`;
  });
}

function warnOfRunningOn(culprit: Culprit, after: string, cleanups: Cleanup[]): void {
  const sites = cleanups.flatMap(({ sites, begun }) => (begun ? sites : []));
  report('ran on', culprit, where => {
    const release = placeOf(sites);
    const under = release ? `, and the cleanup that was set up at ${release} did not wait for it` : '';
    return `a promise ${where} ran on after ${after}${under}. ${REMEDY}`;
  });
}

function watch(work: Handle, root: Handle, promise: object, standIn: Handle | undefined, cleanups: Cleanup[]): void {
  const culprit = culpritOf(work);
  const after = work.isCanceled ? 'the cancel' : 'the failure of another input';
  // While the work still waits for its children, the promise may be waiting for those too.
  let ended: Moment | undefined;
  whenSettled(work, () => (ended = new Moment()));

  function judge(hasFailed: boolean, error?: unknown): void {
    if (liveWaits.get(promise)! > 0) return;
    let isLost = false;
    if (hasFailed) reportLateRejection(work, error, () => (isLost = true));
    if (!isLost && !ended?.isOver && !cleanupOf(work)?.begun?.isOver) return;
    const warn = (): unknown =>
      hasBeenWaitedFor(promise, standIn) ||
      (isLost ? warnOfLoss(culprit, after, error) : warnOfRunningOn(culprit, after, cleanups));
    // Something may begin to wait for it only once the canceled work has settled, and would then report the error
    // itself.
    if (root.isPending) whenSettled(root, () => askForTurn(warn));
    else askForTurn(warn);
  }

  if (standIn) return whenSettled(standIn, () => judge(standIn.isRejected, look(standIn).outcome));
  void nativeThen.call(
    promise,
    () => judge(false),
    error => judge(true, error),
  );
}

function afterLeaving(work: Handle, root: Handle): void {
  const waits = foreignWaitsOf(work);
  if (!waits.length) return;
  const { generator, hasCancelThrown, mayStall } = describe(work);
  // A task that yields again after its cancel has had a warning for that.
  if (hasCancelThrown) return;
  const cleanups = mayStall || isRaced(work) ? undefined : cleanupsUnlessGraced(work);
  for (const [promise, standIn] of waits) {
    if (generator && liveWaits.has(promise)) liveWaits.set(promise, liveWaits.get(promise)! - 1);
    if (!cleanups || watched.has(promise) || hasCancel(promise)) continue;
    watched.add(promise);
    watch(work, root, promise, standIn, cleanups);
  }
}

/** Warns of a promise that runs on after the cancel, or whose error is lost. */
export function watchStragglers(): void {
  observe({
    afterYield(task) {
      if (task.isCanceled) return;
      for (const [promise] of foreignWaitsOf(task)) liveWaits.set(promise, (liveWaits.get(promise) ?? 0) + 1);
    },
    afterStop(reached) {
      // A thenable may refuse to be read.
      for (const work of reached) attempt(() => afterLeaving(work, reached[0]!));
    },
  });
}
