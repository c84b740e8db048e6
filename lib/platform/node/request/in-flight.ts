// The work of `forRequest` belongs to no task. It is kept track of here, so that `main` does not exit in the middle of it.
import { noop } from '../../../base/host/globals.js';
import { Queue } from '../../../base/queue.js';
import {
  type Handle,
  handOnStragglers,
  lendGrace,
  look,
  mark,
  moveUnder,
  promiseOf,
  type Subject,
  whenSettled,
} from '../../../core/lowlevel.js';
import { CPromise, type Steps } from '../../../index.js';
import { waitForStragglers } from '../program/leftovers.js';
import { endOf } from '../program/waiting.js';
import type { AnyResponse } from './line.js';

// In V8, a `Set` that lives this long keeps the requests that have left it alive until the next full collection.
const pending = new Queue<{ work: CPromise<unknown>; response: AnyResponse }>();
const stopped = new WeakSet<CPromise<unknown>>();
const beforeFirstRequest = new Set<() => void>();
let lentGrace: number | undefined;

/** Under `main`, the owner of what requests leave running past their responses. */
export let heir: Handle | undefined;

/** Under `main`, what answers for the stragglers of the requests that have ended. */
let ended: Subject | undefined;

/** Whether the program has called `forRequest`. */
export let isServing = false;

/** Calls back at the first call of `forRequest`, if that is yet to come. Gives what takes that back. */
export function whenServing(callback: () => void): () => void {
  if (!isServing) beforeFirstRequest.add(callback);
  return () => beforeFirstRequest.delete(callback);
}

/** A request is about to start. */
export function noteRequest(): void {
  if (isServing) return;
  isServing = true;
  for (const callback of beforeFirstRequest) callback();
}

/** Keeps track of work for `response` until it has settled, and gives it back. */
export function inFlight(work: CPromise<unknown>, response: AnyResponse): CPromise<unknown> {
  mark(work, { mayRunOn: true });
  if (!work.isPending) return work;
  const entry = pending.push({ work, response });
  whenSettled(work, () => {
    pending.remove(entry);
    if (ended) handOnStragglers(work, ended);
  });
  if (lentGrace) lendGrace(work, lentGrace);
  return work;
}

/** From now on, what requests leave running is kept track of too. */
export function appointHeir(): void {
  CPromise.detach(() => void (heir = promiseOf(new CPromise(noop))));
  ended = CPromise.resolve();
}

/** `work` is about to succeed. Unless it has an owner, the heir gets its children. */
export function leaveToHeir(work: Subject): void {
  if (heir?.isPending && !look(work).owner) moveUnder(heir, work);
}

/** The responses that have work in flight. */
export const responsesInFlight = (): AnyResponse[] => Array.from(pending, ({ response }) => response);

const workInFlight = (): CPromise<unknown>[] => Array.from(pending, ({ work }) => work);

/** The end of each request's work, and of all that requests have left running. */
export function endsOfRequests(): CPromise<void>[] {
  return [...workInFlight(), ...look(heir!).children()].filter(work => work.isPending).map(endOf);
}

/** Gives the program's grace to the requests that have none. */
export function lendGraceToRequests(ms: number): void {
  lentGrace = ms;
  for (const work of [...workInFlight(), heir!]) lendGrace(work, ms);
}

/** Whether `main` has stopped the work, and so prints an error of its cleanup. */
export const isStoppedByMain = (work: CPromise<unknown>): boolean => stopped.has(work);

/** Cancels all requests but those that `isSpared`, and waits for their cleanup. Gives the errors of that. */
export function* stopRequests(reason: string, isSpared: (work: Subject) => boolean): Steps<Set<unknown>> {
  const outcomes = yield* CPromise.allSettled(
    [...workInFlight(), heir!]
      .filter(work => !isSpared(work))
      .map(work => (stopped.add(work), work.cancelAndWait(reason))),
  );
  yield* waitForStragglers(ended!);
  return new Set(outcomes.flatMap(outcome => (outcome.status === 'rejected' ? [outcome.reason] : [])));
}
