// The tether: a result may stand for something that is still open, as a response does. Work that has fulfilled is out
// of a cancel's reach, so a tie to that thing travels on with the result, and whoever takes that gets a share. When the
// last to have one is canceled, fails or drops it, the thing is closed.
//
// The things are the connection of a `cpFetch`, and the signal of any work whose result is a stream. Every other signal
// ends with its work: its listeners may undo what has succeeded, or close a connection that is kept for others.
import { unneeded } from '../../base/cancels/reasons.js';
import type { CanceledError } from '../../base/errors/canceled.js';
import { isObject } from '../../base/kinds.js';
import { Flag } from '../state/flags.js';
import { afterSettled, ensureRareState, type Node } from '../state/node.js';
import { parentOf, waitersOf } from '../state/relations.js';
import { combinatorOf, passesValueOn } from '../state/work.js';
import { type Close, Share } from './share.js';
import { thingsOf, tieCount, tieSignal } from './signals.js';
import { streamsIn } from './streams.js';

/** How many links of a side branch are looked at. */
const LONGEST_BRANCH = 8;

const shareOf = (node: Node): Share => (ensureRareState(node).share ??= new Share());

function closeAll(closes: Close[], reason: CanceledError): void {
  for (const close of closes) close(reason);
}

/** Whether it is a `catch` or a `finally` on a side branch, from which nobody takes the value. */
function isSideBranch(start: Node): boolean {
  const branch = [start];
  for (const link of branch) {
    if (!passesValueOn(link) || link.flags & Flag.Protected || branch.length > LONGEST_BRANCH) return false;
    waitersOf(link, branch);
  }
  return true;
}

/** Whether it looks like an `await`. That is most likely in the owner of what it waits for, and so spares nothing. */
const isAwait = ({ flags, parent, firstWaiter }: Node): boolean =>
  (flags & (Flag.Link | Flag.Protected)) === Flag.Link && !parent && !firstWaiter;

/** An error may carry a response, for whoever catches it to read. */
const failsWithStream = ({ rare }: Node): boolean => streamsIn(rare!.failure?.error).length > 0;

function offer(share: Share, waiter: Node): void {
  if (isSideBranch(waiter) || (share.isWithOwner && isAwait(waiter)))
    ensureRareState(waiter).share ??= share.createView();
  else share.giveTo(shareOf(waiter));
}

/** Gives the share of a node to its waiters. If none of them takes it, or it was not there just for them, to its owner. */
function handOn(node: Node, share: Share): void {
  const rare = node.rare!;
  // What a producer has made is for the task that reads its stream.
  if (rare.clients?.size) return rare.clients.forEach(client => share.giveTo(shareOf(client)));
  // A task whose result is a primitive cannot be handing a stream to its waiters.
  const isInResult = !(node.flags & Flag.Task) || isObject(node.value);
  const waiters = isInResult ? waitersOf(node) : [];
  const takers = waiters.filter(waiter => !isSideBranch(waiter));
  const isTaken = takers.length > 1 || (takers.length === 1 && !isAwait(takers[0]!));
  // A group is always stopped in the end, which must not close what its members have given out.
  const owner = !rare.isMember && parentOf(node);
  if (owner && !share.isView && (!isTaken || node.flags & Flag.Spawned)) {
    share.giveTo(shareOf(owner));
    share.isWithOwner = true;
  }
  for (const waiter of waiters) offer(share, waiter);
  // If the value does not show the stream, no waiter that comes later is likely to want that.
  if (!owner && !takers.length && !streamsIn(node.value).length) share.keepForGood();
  if (!isInResult) rare.share = undefined;
}

/** Lets go of what a node has taken, and does not settle with. */
function dropUnwanted(node: Node, share: Share): Close[] {
  if (node.flags & Flag.Rejected && !failsWithStream(node)) return share.letGo();
  const combinator = combinatorOf(node);
  if (combinator?.winner === undefined) return [];
  const inputs = [...combinator.edges].flatMap(({ source }) => source?.rare?.share ?? []);
  return share.letGoOf(inputs, combinator.winner?.rare?.share);
}

/** Ties an open thing to the result of `node`. Gives what must be called when the thing has closed by itself. */
export function tieToResult(node: Node, close: Close): () => void {
  const thing = new Share(close);
  thing.giveTo(shareOf(node));
  return () => thing.untie();
}

/** `node`, which has rare state, has its outcome, and still has its work. The result of a commit is not passed on. */
export function afterOutcome(node: Node, isOfCommit: boolean): void {
  const rare = node.rare!;
  const isKept = isOfCommit || node.flags & (rare.isMember ? Flag.Shielded : Flag.Protected);
  if (rare.abort !== undefined && node.flags & Flag.Fulfilled && !isKept) {
    const streams = streamsIn(node.value);
    if (streams.length) tieSignal(rare.signal, rare.abort, streams).giveTo(shareOf(node));
  }
  const { share } = rare;
  if (share === undefined) return;
  const closes = dropUnwanted(node, share);
  if (closes.length) afterSettled(node, () => closeAll(closes, node.reason ?? unneeded()));
  if (isKept) share.keepForGood();
  if (isKept || share.isEmpty) rare.share = undefined;
  else handOn(node, share);
}

/** `node` has begun to wait for `source`, which has rare state. */
export function afterWait(node: Node, source: Node): void {
  const { share } = source.rare!;
  if (share !== undefined && source.flags & Flag.Settled && !share.isEmpty) offer(share, node);
}

/** `read` has taken an item from a channel or a stream. Whoever has put that there may be stopped before it is used. */
export function afterRead(read: Node, item: unknown): void {
  if (tieCount === 0) return;
  for (const thing of streamsIn(item).flatMap(thingsOf)) thing.giveTo(shareOf(read));
}

/** `node` is canceled while it waits for `source`, which goes on, and may be reading what `node` has taken. */
export function afterLeaving(node: Node, source: Node): void {
  const share = node.rare?.share;
  if (share === undefined || share.isEmpty) return;
  node.rare!.share = undefined;
  const rare = ensureRareState(source);
  if (!rare.loan) {
    const loan = (rare.loan = new Share());
    afterSettled(source, () =>
      streamsIn(source.value).length ? loan.keepForGood() : closeAll(loan.letGo(), unneeded()),
    );
  }
  share.giveTo(rare.loan);
}

/** `node`, which has rare state, is told of a cancel or of its failure. May call user code. */
export function afterStop(node: Node, reason: CanceledError): void {
  const { share } = node.rare!;
  if (share !== undefined && node.flags & Flag.Stopping && !failsWithStream(node)) closeAll(share.letGo(), reason);
}

/** `node` has settled, and whoever has taken its result outside this tree has let go of that. May call user code. */
export function release(node: Node, reason: CanceledError): void {
  closeAll(node.rare?.share?.letGo() ?? [], reason);
}
