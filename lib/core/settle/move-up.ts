// Children that outlive a success move up, so that they stay in the tree. To move each by itself at every
// level would cost their number times the depth, so they travel in a bundle. A bundle is never empty, and
// holds no other bundle.
import { noop } from '../../base/host/globals.js';
import * as pause from '../pause/index.js';
import { Flag } from '../state/flags.js';
import { ensureRareState, Node } from '../state/node.js';
import { adoptAsFirst, leaveParent, move, noteCanceledChild } from '../state/owning.js';
import { childrenOf, parentOf } from '../state/relations.js';
import { enqueue } from '../state/scheduler/run-queue.js';
import { stopBelow } from '../stop/cancel.js';
import { reasonOf } from '../stop/signal.js';

const sizeOf = (node: Node | undefined): number => (node ? (node.rare?.bundled ?? 1) : 0);

/** Adds `child`, or what it holds, to the end of `bundle`. Of two bundles the larger is kept, and given back. */
function pack(bundle: Node | undefined, child: Node): Node {
  const bundled = sizeOf(bundle) + sizeOf(child);
  if (child.flags & Flag.Bundle && sizeOf(child) > sizeOf(bundle)) {
    leaveParent(child);
    for (const each of bundle ? childrenOf(bundle).reverse() : []) {
      leaveParent(each);
      adoptAsFirst(child, each);
    }
    bundle = child;
  } else {
    bundle ??= new Node(Flag.Bundle | Flag.Decided, noop);
    for (const each of child.flags & Flag.Bundle ? childrenOf(child) : [child]) move(each, bundle);
  }
  ensureRareState(bundle).bundled = bundled;
  return bundle;
}

/** Gives the children of a node that has fulfilled to its parent. `pendingFlags` are those that it had until then. */
export function moveChildrenUp(node: Node, pendingFlags: number): void {
  const heir = parentOf(node);
  const isStopping = heir && heir.flags & Flag.Stopping;
  // Children that become roots, or come to a parent that is stopping, move no further, and may have a pause to end.
  const arrived = !heir || isStopping ? childrenOf(node) : [];
  let bundle: Node | undefined;
  if (heir) {
    for (let child; (child = node.firstChild);) {
      if (child.flags & Flag.Canceled) {
        move(child, heir);
        noteCanceledChild(child);
      } else bundle = pack(bundle, child);
    }
  } else arrived.forEach(leaveParent);

  if (bundle) {
    move(bundle, heir);
    pause.afterAdopt(bundle, pendingFlags);
    pause.afterMove(bundle);
    if (isStopping && heir.flags & Flag.Ended) {
      // The parent has canceled its children already and will not look again, so these get a cancel of their own.
      bundle.onTurn = late => late.parent && stopBelow(late, reasonOf(late.parent));
      enqueue(bundle);
    }
  }
  arrived.forEach(pause.afterRelease);
}
