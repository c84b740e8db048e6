// The work of `forRequest` belongs to no task. It is kept track of here, so that `main` does not exit in the middle of it.
import { noop } from '../../../base/host/globals.js';
import { Queue } from '../../../base/queue.js';
import {
  type Handle,
  lendGrace,
  look,
  mark,
  moveUnder,
  promiseOf,
  type Subject,
  whenSettled,
} from '../../../core/lowlevel.js';
import { CPromise, type Steps } from '../../../index.js';
import { keepLeftovers } from '../program/leftovers.js';

// In V8, a `Set` that lives this long keeps the requests that have left it alive until the next full collection.
const pending = new Queue<CPromise<unknown>>();
const stopped = new WeakSet<CPromise<unknown>>();
let lentGrace: number | undefined;

/** Under `main`, the owner of what requests leave running past their responses. */
export let heir: Handle | undefined;

/** Once requests are being stopped, the reason. No more may start then. */
export let refusal: string | undefined;

/** Keeps track of a request's work until it has settled, and gives it back. */
export function inFlight(work: CPromise<unknown>): CPromise<unknown> {
  mark(work, { mayRunOn: true });
  if (!work.isPending) return work;
  const entry = pending.push(work);
  whenSettled(work, () => {
    pending.remove(entry);
    if (heir) keepLeftovers(work);
  });
  if (lentGrace) lendGrace(work, lentGrace);
  return work;
}

/** From now on, what requests leave running is kept track of too. */
export function appointHeir(): void {
  CPromise.detach(() => void (heir ??= promiseOf(new CPromise(noop))));
}

/** `work` is about to succeed. Unless it has an owner, the heir gets its children. */
export function leaveToHeir(work: Subject): void {
  if (heir?.isPending && !look(work).owner) moveUnder(heir, work);
}

const allInFlight = (): CPromise<unknown>[] => (heir ? [...pending, heir] : [...pending]);

/** Gives the program's grace to the requests that have none. Its defers may cancel them, by closing their connections. */
export function lendGraceToRequests(ms: number): void {
  lentGrace = ms;
  for (const work of allInFlight()) lendGrace(work, ms);
}

/** Whether `main` has stopped the work, and so prints an error of its cleanup. */
export const isStoppedByMain = (work: CPromise<unknown>): boolean => stopped.has(work);

/** Cancels all requests and waits for their cleanup. Gives the errors of that. */
export function* stopRequests(reason: string): Steps<Set<unknown>> {
  refusal = reason;
  const outcomes = yield* CPromise.allSettled(
    allInFlight().map(work => (stopped.add(work), work.cancelAndWait(reason))),
  );
  return new Set(outcomes.flatMap(outcome => (outcome.status === 'rejected' ? [outcome.reason] : [])));
}
