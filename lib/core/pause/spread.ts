// Which nodes a pause reaches.
import { Flag, markPaused, markUnpaused } from '../state/flags.js';
import { type Callback, ensureRareState, type Node } from '../state/node.js';
import { nodeOf, parentOf, waitsOf } from '../state/relations.js';
import { enqueue } from '../state/scheduler/run-queue.js';

/** A pause reaches what a cancel would: children that no other task needs, and sources that nobody does. */
function shouldPause(node: Node): boolean {
  const parentFlags = parentOf(node)?.flags ?? 0;
  if ((node.flags | parentFlags) & Flag.Stopping || node.flags & Flag.Settled) return false;
  if (node.rare?.wantsPause) return true;
  const isInherited = !!(parentFlags & Flag.Paused);
  for (let waiter = node.firstWaiter; waiter; waiter = waiter.nextWaiter) {
    const { flags, parent } = nodeOf(waiter);
    if (!(flags & Flag.Paused) && (!isInherited || flags & Flag.Task || parent)) return false;
  }
  return isInherited || (!!node.firstWaiter && !(node.flags & (Flag.Independent | Flag.Foreign)));
}

/** Changes the flag of one node. A paused node has rare state, so a cancel, which skips those without, ends its pause. */
export function setPaused(node: Node, isPaused: boolean): void {
  if (!isPaused) return markUnpaused(node);
  markPaused(node);
  ensureRareState(node);
}

/** Brings the `Paused` flag of a node, and of all below it, up to date. */
export function refreshPause(start: Node): void {
  const handlers: Callback[] = [];
  const due = new Set([start]);
  for (const node of due) {
    due.delete(node);
    const isPaused = shouldPause(node);
    const hasChanged = isPaused !== !!(node.flags & Flag.Paused);
    if (hasChanged) {
      setPaused(node, isPaused);
      const { timeout, scopeTimeout, delay, onPause, onResume, isParked } = node.rare ?? {};
      for (const timer of [timeout, scopeTimeout, delay]) {
        if (isPaused) timer?.pause();
        else timer?.run();
      }
      if (isParked) {
        node.rare!.isParked = false;
        enqueue(node);
      }
      if (!(node.flags & Flag.NotLive)) handlers.push(...((isPaused ? onPause : onResume) ?? []));
      for (let child = node.firstChild; child; child = child.nextSibling) due.add(child);
      for (const { source } of waitsOf(node)) if (source) due.add(source);
    }
  }
  for (const handler of handlers) handler();
}
