// One run of the work under test, from its start until its whole tree has stopped.
import { originalOf } from '../base/cancels/committed-copy.js';
import { DEBUG_PREFIX } from '../base/debug-prefix.js';
import { NativePromise, nextMicrotask, noop } from '../base/host/globals.js';
import { LONGEST_TIMER, realSetTimeout, unfaked } from '../base/time/clock.js';
import { forgetYieldsAfterCancel, type Handle, observe, outline, promiseOf, stragglerWaits } from '../core/lowlevel.js';
import {
  CanceledError,
  CPromise,
  formatTree,
  type Settings,
  type Steps,
  type TaskFunction,
  type TaskScope,
} from '../index.js';
import { OvertakenErrors } from './overtaken.js';
import { isProtected, membersOf, noteWhere } from './step.js';

/** Each step needs a run, so more would take too long. */
const MOST_STEPS = 10_000;
/** How often the shields of a run that will not stop are canceled, since each may be followed by another. */
const FORCED_ROUNDS = 20;
const TREE_LINES = 20;
/** How many turns of the run queue a cancel gets to reach a member of a group. */
const HEAD_START = 100;

/** What has gone wrong in a run. */
export interface Fault {
  text: string;
  cause?: unknown;
}

export interface Run {
  /** How many steps it took before its cancel. */
  steps: number;
  /** The frames of the step at which it was canceled, if it got there. */
  where?: () => string[];
  outcome?: PromiseSettledResult<unknown>;
  fault?: Fault;
}

/** The settings are global, so runs take turns. This fulfills when the latest has ended. */
let latest: Promise<unknown> = NativePromise.resolve();

const realDelay = (ms: number): Promise<void> => new NativePromise(resolve => realSetTimeout(resolve, ms));

/** A failure that nobody handles is reported a turn later, which one timer might overtake. */
const reportsAreIn = (): Promise<void> => realDelay(0).then(() => realDelay(0));

const countOpenWaits = (): number => stragglerWaits.begun - stragglerWaits.ended;

/** Cancels each node of a tree by itself, which a shield does not hold off. */
async function stopByForce(keeper: CPromise<unknown>): Promise<void> {
  for (let round = 0; round < FORCED_ROUNDS && keeper.isPending; round++) {
    const found: Handle[] = [];
    outline([keeper], work => (found.push(work), { children: [] }));
    for (const work of found.filter(membersOf(promiseOf(keeper)))) work.cancel();
    await realDelay(0);
  }
}

/** A group's member is canceled only by a defer. It is kept at its step meanwhile, as a slower wait would keep it. */
function pauseForLaterCancel(task: Handle): void {
  function* resumeLate(): Steps<void> {
    // The timer may fire between two time slices, while the cancel is still on its way. So that gets a head start.
    for (let step = 0; step < HEAD_START; step++) yield;
    task.resume();
  }
  if (!isProtected(task) && task.pause()) realSetTimeout(() => CPromise.detach(resumeLate));
}

async function watch(work: TaskFunction, cancelAt: number, ms: number, signal: AbortSignal): Promise<Run> {
  const run: Run = { steps: 0 };
  const fail = (text: string, cause?: unknown): void => void (run.fault ??= { text, cause });
  const overtaken = new OvertakenErrors();
  const isOvertaken = (error: unknown): boolean => !!run.where && overtaken.has(error);
  const settings: Required<Settings> = CPromise.configure({
    onError(error) {
      const judge = (): unknown => isOvertaken(error) || fail('an error was lost', error);
      // A native promise may have yet to tell that it had rejected before the cancel.
      if (run.where) nextMicrotask(judge);
      else judge();
    },
    // `cpromise/debug` changes no result, and its warning may be about an earlier run.
    onWarning: message =>
      message.startsWith(`cpromise: ${DEBUG_PREFIX}`)
        ? settings.onWarning(message)
        : fail('it gave a warning', message),
  });
  let giveUp = noop;
  let isGivenUp = false;
  const givenUp = new NativePromise<void>(resolve => (giveUp = () => ((isGivenUp = true), resolve())));
  const waitsBefore = countOpenWaits();
  let root: CPromise<unknown> | undefined;
  const arrivals: unknown[] = [];
  const cancel = new CanceledError(`canceled at step ${cancelAt}`);
  let stopObserving = noop;

  function countSteps(scope: TaskScope): void {
    const task = (root = promiseOf(scope));
    const isMember = membersOf(task);
    function afterYield(node: Handle): void {
      if (run.where || run.fault || !task.isPending || !isMember(node)) return;
      if (++run.steps === cancelAt) {
        run.where = noteWhere(node);
        overtaken.beforeCancel(node);
        task.cancel(cancel);
        pauseForLaterCancel(node);
      } else if (run.steps > MOST_STEPS) {
        fail(`it does not end within ${MOST_STEPS} steps`);
        giveUp();
      }
    }
    forgetYieldsAfterCancel();
    stopObserving = observe({
      afterYield,
      afterFailure: overtaken.note,
      afterUse: (node, arrival) => isMember(node) && arrivals.push(arrival),
    });
  }

  // It inherits what the work leaves running, and stops that, so that nothing of one run is left in the next.
  function* keep(this: TaskScope): Steps<void> {
    try {
      const value = yield CPromise.from(scope => (countSteps(scope), work.call(scope, scope)), {
        label: work.name || undefined,
      });
      run.outcome = { status: 'fulfilled', value };
    } catch (reason) {
      run.outcome = { status: 'rejected', reason };
      if (originalOf(reason) !== cancel && !isOvertaken(reason))
        fail(run.where ? 'it rejected with an error in place of the cancel' : 'it failed', reason);
    }
    // To ask also tells the debug mode that the `catch` above is meant to take a cancel.
    if (!this.isCanceled) this.cancel();
  }

  const timer = realSetTimeout(
    () => {
      const tree = formatTree(root!.isPending ? root! : keeper).split('\n', TREE_LINES);
      if (keeper.isPending) fail(`it has not stopped after ${ms} ms. It is waiting like this:\n${tree.join('\n')}`);
      giveUp();
    },
    Math.min(ms, LONGEST_TIMER),
  );
  signal.addEventListener('abort', giveUp);
  const keeper = CPromise.detach(keep);
  try {
    const stopped = keeper.catch(error => CPromise.isCanceledError(error) || fail('an error was lost', error));
    await NativePromise.race([stopped, givenUp]);
    // A cancel may not wait for an acquire, whose resource would look like a leak until it has come and been released.
    await NativePromise.race([NativePromise.all(arrivals), givenUp]);
    // The place that a job keeps for a promise that it has left would look like a leak too.
    while (countOpenWaits() > waitsBefore && !isGivenUp) await realDelay(1);
    unfaked('clearTimeout')(timer);
    await stopByForce(keeper);
    await reportsAreIn();
    return run;
  } finally {
    signal.removeEventListener('abort', giveUp);
    stopObserving();
    CPromise.configure(settings);
  }
}

/** Runs `work`, cancels it at step `cancelAt` unless that is 0, and gives it up after `ms`, or when `signal` aborts. */
export function runOnce(work: TaskFunction, cancelAt: number, ms: number, signal: AbortSignal): Promise<Run> {
  const run = latest.then(() => (signal.aborted ? { steps: 0 } : watch(work, cancelAt, ms, signal)));
  latest = run.then(noop, noop);
  return run;
}
