// What must hold for any use of a store.
import { deepEqual, equal, ok } from 'node:assert/strict';
import fc from 'fast-check';
import { installClock } from '../clock.js';
import { turn, withReportsTo } from '../reports.js';
import { play } from './interpreter.js';
import { programs } from './programs.js';

const statusOf = ({ status, reason }) => (reason?.code === 'E_REASON_CANCELED' ? 'canceled' : status);

function checkRuns({ mode, concurrency }, { calls, runs, mostAtOnce }) {
  const numbersByKey = new Map();
  for (const { call } of runs) {
    ok(call.number > (numbersByKey.get(call.key) ?? -1), 'the calls of a key start in order');
    numbersByKey.set(call.key, call.number);
  }
  ok(mode === 'restart' || mostAtOnce <= (mode === 'queue' ? concurrency : 1), 'too many run at once');
  ok(!calls.some(({ promise }) => promise.isPending), 'a call never ends');
  for (const { cleanups, heardCancel, scope } of runs) deepEqual([cleanups, heardCancel], [1, scope.isCanceled]);
}

/** Whether a failure may show though it is not that of the last call. */
const keepsFailures = ({ mode, hasKeys }) => mode === 'queue' || hasKeys;

async function checkStates(program, { store, states, calls, callsBeforeReset }) {
  // A call that has joined another has the promise of that.
  const last = [...new Set(calls.slice(callsBeforeReset).map(({ promise }) => promise))].at(-1);
  const state = store.getState();
  equal(states.at(-1), state);
  for (const { status, running, queued, progress } of states) {
    equal(status === 'pending', running + queued > 0);
    ok(progress >= 0 && progress <= 1 && (status !== 'fulfilled' || progress === 1), `${status} at ${progress}`);
  }
  if (!last) return equal(state.status, 'idle');
  const [outcome, ...all] = await Promise.allSettled([last, ...calls.map(({ promise }) => promise)]);
  if (keepsFailures(program) && state.status === 'rejected')
    return ok(all.some(({ reason }) => reason === state.error));
  equal(state.status, statusOf(outcome));
  if (state.status !== 'canceled') deepEqual([state.value, state.error], [outcome.value, outcome.reason]);
}

/**
 * Each is seen once. But an error in the cleanup of a call also goes to the run that made it, if the two stop together.
 * And one that has been reported may show later, for its batch or for a call that was given the outcome of its run.
 */
function checkErrors(program, { runs, states }, reported) {
  const seen = [...reported, ...states.filter(({ status }) => status === 'rejected').map(({ error }) => error)];
  const thrown = runs.flatMap(({ error }) => error ?? []);
  for (const { error, call, scope } of runs.filter(({ error }) => error)) {
    const mayBeShared = call.isInRun && scope.isCanceled;
    const count = seen.filter(each => each === error).length;
    const showsLater =
      (keepsFailures(program) || program.mode === 'drop') && reported.filter(each => each === error).length < 2;
    ok(count === 1 || ((mayBeShared || showsLater) && count > 1), `${error.message} is seen ${count} times`);
  }
  deepEqual(
    reported.filter(error => !thrown.includes(error) && error.name !== 'TimeoutError'),
    [],
  );
  return thrown.length;
}

/** Checks `count` programs, and counts their calls, their runs and the errors that were accounted for. */
export async function checkStorePrograms({ count, seed }) {
  const totals = { programs: 0, calls: 0, runs: 0, errors: 0 };
  const reported = [];
  const property = fc.asyncProperty(programs, fc.boolean(), async (program, isAtOnce) => {
    const clock = installClock();
    try {
      reported.length = 0;
      const record = play(program);
      do await turn();
      while (isAtOnce ? clock.fireNextAtOnce() : clock.fireNext());
      await turn();
      equal(clock.timers.size, 0, 'a timer is left');
      checkRuns(program, record);
      await checkStates(program, record);
      totals.errors += checkErrors(program, record, reported);
      totals.calls += record.calls.length;
      totals.runs += record.runs.length;
      totals.programs++;
    } finally {
      clock.restore();
    }
  });
  await withReportsTo(
    error => reported.push(error),
    () => fc.assert(property, { numRuns: count, seed, includeErrorInReport: true }),
  );
  return totals;
}
