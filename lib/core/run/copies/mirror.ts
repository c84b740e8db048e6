// The side of the protocol that waits. To its tree, the work of the other copy is a task that it does not own.
import { originalOf } from '../../../base/cancels/committed-copy.js';
import { noop } from '../../../base/host/globals.js';
import * as commit from '../../commit/index.js';
import * as grace from '../../grace/index.js';
import { endWork, failWork } from '../../settle/end-of-work.js';
import { Flag, setProtection } from '../../state/flags.js';
import { ensureRareState, Node } from '../../state/node.js';
import { ThinPromise } from '../../state/promise.js';
import { callHandler, warnOnce } from '../../state/user-code.js';
import { BRAND, type Ending, WAIT, type Waitable } from './protocol.js';

/** All waiters of a promise share one, so that the last to leave stops it. */
const mirrors = new WeakMap<object, Node>();

function end(mirror: Node, { status, value, stragglers, hasLateSuccess }: Ending): void {
  grace.afterEndElsewhere(mirror, mirror.reason ?? (status === 'rejected' && value), stragglers, hasLateSuccess);
  if (status === 'committed') commit.afterResultElsewhere(mirror);
  if (status !== 'rejected') return endWork(mirror, value);
  mirror.rare!.abort = undefined;
  failWork(mirror, value);
}

function createMirror(promise: Waitable): Node {
  // A cancel gives it a turn, but only the other copy can tell when it has ended.
  const mirror = new Node(Flag.Task, noop);
  const rare = ensureRareState(mirror);
  rare.label = 'work of another copy';
  // As the abort of a signal, this goes on with a result that is a stream.
  rare.abort = reason => callHandler(() => wait.leave(originalOf(reason)));
  const wait = promise[WAIT]({
    onCommit: () => commit.afterFulfilledElsewhere(mirror),
    onEnd: ending => end(mirror, ending),
  });
  if (wait.isShielded) setProtection(mirror, Flag.Shielded);
  return mirror;
}

/** The node to wait for in place of `thenable`, which is none of our promises, if it is one of another copy. */
export function mirrorOf(thenable: object): Node | undefined {
  // A proxy for one of our own has the brand too.
  if (!(BRAND in thenable) || thenable[BRAND] !== true || thenable instanceof ThinPromise) return;
  const hasProtocol = WAIT in thenable;
  warnOnce(
    `two copies are in use${hasProtocol ? '' : ', one of them too old to tell of its cleanup and its commits'}. ` +
      'A task knows only the work of the other copy that it yields: it does not stop the rest, and retry may repeat it. ' +
      'Run npm dedupe, so that the program has one copy of the package.',
  );
  if (!hasProtocol) return;
  let mirror = mirrors.get(thenable);
  if (!mirror || mirror.flags & Flag.NotLive) mirrors.set(thenable, (mirror = createMirror(thenable as Waitable)));
  return mirror;
}
