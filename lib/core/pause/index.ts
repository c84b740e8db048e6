// Pause: `task.pause()` stops a tree at its next checkpoints, and its timers with it, until `resume()`.
//
// This folder keeps the flag `Paused` up to date as the tree changes. The run queue parks a node that has it, and a
// timer does not start for one. A moment that may call the user's handlers says so: the tree must be in order by then.
import { checkFunction } from '../../base/checks/arguments.js';
import { Flag, markUnpaused } from '../state/flags.js';
import { ensureRareState, type Node } from '../state/node.js';
import { bindHandler, callHandler } from '../state/user-code.js';
import { refreshPause, setPaused } from './spread.js';

/** Pauses or resumes a node, and tells whether that changed anything. */
export function requestPause(node: Node, isWanted: boolean): boolean {
  if (!!node.rare?.wantsPause === isWanted || node.flags & Flag.Uncancelable) return false;
  ensureRareState(node).wantsPause = isWanted;
  refreshPause(node);
  return true;
}

/** `scope.onPause` and `scope.onResume` */
export function onPauseEvent(node: Node, event: 'onPause' | 'onResume', handler: unknown): void {
  checkFunction(handler, 'handler');
  if (!(node.flags & Flag.Settled)) (ensureRareState(node)[event] ??= []).push(bindHandler(handler));
  if (event === 'onPause' && node.flags & Flag.Paused) callHandler(handler);
}

/** Whether a node is paused, by itself or with its tree. */
export const isPaused = ({ flags }: Node): boolean => !!(flags & Flag.Paused);

/** `child` is new, or a new bundle, and takes after an owner with these flags. */
export function afterAdopt(child: Node, ownerFlags: number): void {
  if ((child.flags ^ ownerFlags) & Flag.Paused) setPaused(child, !!(ownerFlags & Flag.Paused));
}

/** `node` has begun to wait for `source`. May call user code. */
export function afterWait(node: Node, source: Node): void {
  if ((node.flags ^ source.flags) & Flag.Paused) refreshPause(source);
}

/** `node` has another owner. May call user code. */
export function afterMove(node: Node): void {
  if ((node.flags | (node.parent?.flags ?? 0)) & Flag.Paused) refreshPause(node);
}

/** `node` has begun to stop, or its owner has let go of it. May call user code. */
export function afterRelease(node: Node): void {
  if (node.flags & Flag.Paused) refreshPause(node);
}

/** The outcome of `node` is known. May call user code. */
export function afterDecide(node: Node): void {
  if (!node.rare?.wantsPause) return;
  node.rare.wantsPause = false;
  refreshPause(node);
}

/** `node`, which has rare state, has its outcome, and its waiters are about to be woken. */
export function beforeWake(node: Node): void {
  const rare = node.rare!;
  markUnpaused(node);
  if (rare.onPause || rare.onResume) rare.onPause = rare.onResume = undefined;
}
