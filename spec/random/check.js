// Runs a program once undisturbed and once for each injection, and checks the guarantees from outside.
import { deepEqual } from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import fc from 'fast-check';
import { CPromise } from '../../lib/index.ts';
import { installClock } from './clock.js';
import { isSameCancel } from './commit.js';
import { interpret, storage } from './interpreter.js';
import { programs } from './programs.js';
import { reference } from './reference.js';
import { turn, withReportsTo } from './reports.js';

function report(error) {
  if (error.id !== undefined) error.reports++;
  // The errors within the AggregateError of `any` have been handed over.
  else if (error instanceof AggregateError)
    error.errors.forEach(each => (each.id !== undefined ? (each.isHandled = true) : report(each)));
  else if (!CPromise.isCanceledError(error)) unexpected.push(error);
}
const unexpected = [];

// The message, the engine's frames, and those of the tasks.
const MAX_STACK_LINES = 1 + Error.stackTraceLimit + 32;

async function runOnce(program, injection) {
  const clock = installClock();
  const drain = async () => {
    do await turn();
    while (clock.fireNext());
  };
  try {
    const ledger = interpret(program, injection);
    const { root, supervisor, faults } = ledger;
    const outcomes = [];
    CPromise.detach(() =>
      Promise.resolve(root).then(
        value => outcomes.push({ value }),
        error => {
          outcomes.push({ error });
          report(error);
          if ([...ledger.running].some(place => !place.isFree))
            faults.push('the root settled while a task that it owned was running');
          if (error.committed && !ledger.commits.length) faults.push('a cancel says committed without a commit');
          if (
            isSameCancel(error, ledger.rootReason()) &&
            !error.committed &&
            ledger.commits.some(place => !place.isFree)
          )
            faults.push('the cancel of the root does not say committed');
        },
      ),
    );
    await drain();
    if (root.isPending) ledger.cancelRoot();
    await drain();
    supervisor.cancelAndWait().catch(report);
    await drain();
    await turn();

    if (outcomes.length !== 1 || supervisor.isPending) faults.push(`the root settled ${outcomes.length} times`);
    if (ledger.isRootCanceled && !root.isRejected && !ledger.rootCall.stands)
      faults.push('a canceled root did not reject');
    if (ledger.running.size) faults.push('a task never ended');
    for (const { what } of ledger.owed) faults.push(`${what} never happened`);
    if (clock.timers.size) faults.push('a timer is left');
    if (getEventListeners(ledger.signal, 'abort').length) faults.push('a listener is left');
    for (const { id, reports, isHandled, mayBeOutrun, isShared, stack } of ledger.errors) {
      if (stack?.split('\n').length > MAX_STACK_LINES) faults.push(`the stack of error ${id} has no bound`);
      if (!reports && !isHandled && !mayBeOutrun) faults.push(`error ${id} was lost`);
      if (reports > 1 && !isShared) faults.push(`error ${id} was reported ${reports} times`);
    }
    deepEqual([...faults, ...unexpected.splice(0)], [], `${faults[0]}, with ${JSON.stringify(injection)}`);
    if (!ledger.isDisturbed) deepEqual(outcomes[0], { value: await reference(program) });
    return ledger;
  } finally {
    clock.restore();
  }
}

/** Checks `count` programs, and counts the runs, the results compared, and the checks of a grace, a commit or a group. */
export async function checkPrograms({ count, seed }) {
  const totals = { programs: 0, runs: 0, compared: 0, grace: 0, commit: 0, groups: 0 };
  async function run(program, injection) {
    const ledger = await runOnce(program, injection);
    for (const [name, count] of Object.entries(ledger.checked)) totals[name] += count;
    return ledger;
  }
  const property = fc.asyncProperty(programs, async program => {
    const { points, isDisturbed } = await run(program);
    for (let at = 0; at < points; at++) for (const what of ['root', 'task', 'throw']) await run(program, { at, what });
    totals.programs++;
    totals.runs += 1 + 3 * points;
    if (!isDisturbed) totals.compared++;
  });
  try {
    await withReportsTo(report, () => fc.assert(property, { numRuns: count, seed, includeErrorInReport: true }));
    return totals;
  } finally {
    storage.disable();
  }
}
