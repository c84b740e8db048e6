// Ties an open connection to the value that stands for it. Work that has fulfilled is out of a cancel's reach, so the
// tie travels on with the value: whoever takes that gets a share. When the last to have a share is canceled, or drops
// the value as a failed `all` does, the connection is closed.
import { isObject } from '../../base/kinds.js';
import { type Handle, look, mark, promiseOf, type Subject, type View, whenSettled } from '../../core/lowlevel.js';
import type { TaskScope } from '../../index.js';

/** Waiters that leave do not stop such work, and so close nothing that it has taken. */
const isKeeper = ({ isShielded, isDetached, isSpawned }: View): boolean => isShielded || isDetached || isSpawned;

/** Whether it is a `catch` or a `finally` on a side branch, from which nobody takes the value. */
function isDeadEnd(start: Handle): boolean {
  const found = new Set([start]);
  for (const work of found) {
    const view = look(work);
    if (!view.passesValueOn || isKeeper(view)) return false;
    for (const waiter of view.waiters()) found.add(waiter);
  }
  return true;
}

/** The share of one piece of work in what it has taken. Shares know only each other, so they keep no value alive. */
class Share {
  /** The shares that it was taken from, and those that have taken it. */
  readonly givers = new Set<Share>();
  readonly takers = new Set<Share>();
  onDropped: (() => void) | undefined;

  passOn(source: Handle, taker: Handle): void {
    const view = look(source);
    // A task whose result is a primitive cannot be handing the response on, so its waiters get no share.
    const isKept = isKeeper(view) || (view.kind === 'task' && !isObject(view.outcome));
    if (!isKept && !source.isCanceled) this.giveTo(taker);
  }

  giveTo(work: Handle): void {
    if (!this.givers.size && !this.onDropped) return;
    const share = (look(work).tether as Share | undefined) ?? attach(work, isDeadEnd(work) ? this : new Share());
    if (share === this) return;
    share.givers.add(this);
    this.takers.add(share);
  }

  /** Lets go of these givers, and of all that then have no taker left. */
  drop(givers: Iterable<Share>): void {
    const cuts = Array.from(givers, giver => [giver, this as Share] as const);
    for (const [giver, taker] of cuts) {
      if (!taker.givers.delete(giver) || (giver.takers.delete(taker) && giver.takers.size)) continue;
      for (const above of giver.givers) cuts.push([above, giver]);
      giver.onDropped?.();
    }
  }

  /** Forgets a thing that has closed, wherever it has come to. */
  untie(): void {
    this.onDropped = undefined;
    const emptied: Share[] = [this];
    for (const giver of emptied) {
      for (const taker of giver.takers) if (taker.givers.delete(giver) && !taker.givers.size) emptied.push(taker);
      giver.takers.clear();
    }
  }
}

function attach(work: Handle, share: Share): Share {
  const view = look(work);
  mark(work, { tether: share });
  whenSettled(work, () => {
    const winner = view.winner();
    if (work.isCanceled || isKeeper(view)) mark(work, { tether: undefined });
    if (work.isCanceled && !share.takers.size) share.drop(share.givers);
    else if (winner !== undefined)
      share.drop([...share.givers].filter(giver => giver !== (winner && look(winner).tether)));
  });
  return share;
}

/**
 * Ties an open thing to the result of the task of `scope`. `close` is called if that result is dropped, unless
 * live work waits for one of `users`. The function that it gives must be called when the thing has closed.
 */
export function tieToResult(scope: TaskScope, users: Iterable<Subject>, close: () => void): () => void {
  const root = new Share();
  root.onDropped = () => [...users].some(user => look(user).isNeeded()) || close();
  root.giveTo(promiseOf(scope));
  return () => root.untie();
}
