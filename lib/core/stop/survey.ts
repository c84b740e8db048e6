// What work is waiting for at the moment of its limit, and so what a cancel would come to.
import { isCommit } from '../commit/index.js';
import { canBeCanceled } from '../grace/index.js';
import { Flag } from '../state/flags.js';
import type { Node } from '../state/node.js';
import { childrenOf, waitsOf } from '../state/relations.js';
import { combinatorOf, foreignPromiseOf, stepsOf } from '../state/work.js';

export interface Survey {
  /** The live work that it waits for, itself included. */
  work: Node[];
  /** The native promises that this waits for. */
  promises: Set<object>;
  /** The work that will end whatever happens: a shield, or a success that is cleaning up. */
  finishing: Node[];
  /** Whether it has a wait that a cancel would end, such as a delay, a read or a request. */
  hasOwnWait: boolean;
  /** Whether anything in it has taken a signal or set `onCancel`. */
  listens: boolean;
  /** Whether some of it waits only for its turn, as when a promise has just settled. */
  hasTurnDue: boolean;
}

/** Whether a cancel would stop nothing, and only throw away what is on its way. */
export function isOnItsWay({ promises, finishing, hasOwnWait }: Survey): boolean {
  return !hasOwnWait && promises.size + finishing.length > 0;
}

/** Whether work has taken its signal or set `onCancel`. */
export const isListening = ({ rare }: Node): boolean => !!(rare?.signal || rare?.onCancel?.length);

function noteWaits(node: Node, survey: Survey, waitedFor: Set<Node>): void {
  const { flags, source, rare } = node;
  if (flags & Flag.Bridged || (flags & Flag.Foreign && !source)) {
    const promise = foreignPromiseOf(node)!;
    if (canBeCanceled(promise) || rare?.mayStall) survey.hasOwnWait = true;
    else survey.promises.add(promise);
    return;
  }
  const isBusy = flags & (Flag.Queued | Flag.Running | Flag.Ended);
  if (rare?.mayStall || !(source || isBusy || stepsOf(node) || combinatorOf(node))) survey.hasOwnWait = true;
  for (const waiter of waitsOf(node)) {
    if (waiter.flags & Flag.Left) continue;
    if (waiter.flags & Flag.Queued) survey.hasTurnDue = true;
    if (waiter.source) waitedFor.add(waiter.source);
  }
}

/** Looks at all that `start` waits for, and at who listens in it. */
export function surveyOf(start: Node): Survey {
  const survey: Survey = {
    work: [],
    promises: new Set(),
    finishing: [],
    hasOwnWait: false,
    listens: false,
    hasTurnDue: false,
  };
  const waitedFor = new Set([start]);
  const beside: Node[] = [];
  for (const node of waitedFor) {
    const { flags } = node;
    if (flags & Flag.NotLive || isCommit(node)) continue;
    if (flags & Flag.Decided || (flags & Flag.Shielded && node !== start)) {
      survey.finishing.push(node);
      continue;
    }
    survey.work.push(node);
    noteWaits(node, survey, waitedFor);
    for (const child of childrenOf(node)) {
      // A child with a waiter may be what an async function awaits.
      if (child.flags & Flag.Joined || child.liveWaiters) waitedFor.add(child);
      else beside.push(child);
    }
  }
  const isReached = ({ flags }: Node): boolean => !(flags & (Flag.NotLive | Flag.Protected));
  for (const node of beside) if (isReached(node) && !waitedFor.has(node)) childrenOf(node, beside);
  survey.listens = [...survey.work, ...beside.filter(isReached)].some(isListening);
  return survey;
}
