// Who owns whom.
import { Flag, markJoined, markParentless } from './flags.js';
import { ensureRareState, type Node } from './node.js';
import { parentOf } from './relations.js';
import { enqueue } from './scheduler/run-queue.js';

/** Makes `child`, which has no parent, the first child of `parent`, which has others. */
export function adoptAsFirst(parent: Node, child: Node): void {
  const first = parent.firstChild!;
  child.parent = parent;
  child.prevSibling = first.prevSibling;
  child.nextSibling = first;
  parent.firstChild = first.prevSibling = child;
}

/** Makes `child`, which has no parent, the last child of `parent`. */
export function adopt(parent: Node, child: Node): void {
  const first = parent.firstChild;
  child.parent = parent;
  if (first !== null) {
    const last = first.prevSibling!;
    last.nextSibling = child;
    child.prevSibling = last;
    first.prevSibling = child;
  } else parent.firstChild = child.prevSibling = child;
}

/** Makes `parent` wait for `child` on every exit. */
export function join(parent: Node, child: Node): void {
  markJoined(child);
  ensureRareState(parent).joining++;
}

/** Whether a node that has ended still has children to wait for. */
export const isJoining = (node: Node): boolean => !!(node.flags & Flag.Stopping ? node.firstChild : node.rare?.joining);

/** Takes `child` from its parent, and wakes the parent if it was waiting for that. */
export function leaveParent(child: Node): void {
  const { parent, prevSibling, nextSibling } = child;
  if (parent === null) return;
  if (parent.firstChild === child) parent.firstChild = nextSibling;
  else prevSibling!.nextSibling = nextSibling;
  const after = nextSibling ?? parent.firstChild;
  if (after !== null) after.prevSibling = prevSibling;
  child.parent = child.prevSibling = child.nextSibling = null;
  if (child.flags & Flag.Joined) parent.rare!.joining--;
  markParentless(child);
  if (parent.flags & Flag.Bundle && parent.firstChild === null) leaveParent(parent);
  const waitsForChildren = (parent.flags & (Flag.Ended | Flag.Running | Flag.Settled)) === Flag.Ended;
  if (waitsForChildren && !isJoining(parent)) enqueue(parent);
}

/** Gives `child` to another parent, or to none. */
export function move(child: Node, parent: Node | null): void {
  leaveParent(child);
  if (parent) adopt(parent, child);
}

/** Puts a canceled child where its parent's defers, which must wait for it, find it without a search. */
export function noteCanceledChild(child: Node): void {
  const parent = parentOf(child)!;
  if (parent.flags & Flag.Stopping) return;
  if (parent !== child.parent) move(child, parent);
  parent.rare?.canceling?.push(child);
}
