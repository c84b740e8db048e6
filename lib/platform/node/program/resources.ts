// Requests and commits use what `main` holds, though they are not in its tree. So its defers and releases wait for them.
import { type Handle, holdDefers, look, stopOf, whenSettled } from '../../../core/lowlevel.js';
import { CPromise, type Steps } from '../../../index.js';
import { endsOfRequests, isServing, whenServing } from '../request/in-flight.js';
import { endsOfCommits, isCommitting } from './commits.js';
import { FAILED, graceMs, shutDown, shutdown } from './shutdown.js';

function* waitForUsers(holder: Handle): Steps<void> {
  // The core is in the middle of a cleanup, and a shutdown calls handlers.
  yield;
  if (stopOf(holder)) shutDown(FAILED);
  // A success cancels and refuses nothing, so it cannot wait until there are none.
  if (!shutdown) yield CPromise.race([[...endsOfRequests(), ...endsOfCommits()], CPromise.delay(graceMs())]);
  yield shutdown?.quiet;
}

function hold(holder: Handle, isEndOfProgram: () => boolean): void {
  holdDefers(holder, () =>
    (isServing || isCommitting()) && isEndOfProgram()
      ? CPromise.detach(waitForUsers(holder), { label: 'requests and commits' })
      : undefined,
  );
}

/** The tasks that `work` owns or waits for, at any depth. */
function tasksBelow(work: Handle): Handle[] {
  const found = new Set([work]);
  for (const each of found) for (const below of [...look(each).children(), ...look(each).sources()]) found.add(below);
  return [...found].filter(each => each !== work && look(each).kind === 'task');
}

/**
 * Holds back the defers of the work of `main`, and of the tasks that it has when the first request comes, since one of
 * those may have opened the database. A later one is a job, whose lock a request may be waiting for.
 */
export function holdResources(work: Handle): void {
  hold(work, () => true);
  const callOff = whenServing(() => {
    for (const task of tasksBelow(work))
      hold(task, () => !!stopOf(task) && (stopOf(task) === stopOf(work) || look(work).isBoundToFail));
  });
  whenSettled(work, callOff);
}
