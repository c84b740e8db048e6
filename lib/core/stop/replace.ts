import { CanceledError } from '../../base/errors.js';
import * as pause from '../pause/index.js';
import { Flag } from '../state/flags.js';
import { ensureRareState, type Node } from '../state/node.js';
import { move } from '../state/owning.js';
import { parentOf } from '../state/relations.js';
import type { Scope } from '../state/scope.js';
import { cancel } from './cancel.js';

function isBelow(node: Node | null, ancestor: Node): boolean {
  while (node && node !== ancestor) node = parentOf(node);
  return !!node;
}

/**
 * Cancels one task in favor of another, given their scopes. The old one may have started its successor, or be about
 * to wait for it; the successor goes on all the same, under the old one's owner.
 */
export function replace(oldScope: object, newScope: object): void {
  const old = (oldScope as Scope).node;
  const successor = (newScope as Scope).node;
  if (old.flags & Flag.Uncancelable) return;
  if (old.firstChild && isBelow(successor, old)) {
    move(successor, parentOf(old));
    pause.afterMove(successor);
  }
  const rareState = ensureRareState(successor);
  rareState.outlives = new CanceledError();
  // Until it is read, a stack keeps its callers' closures: the old task would keep the next, and that one its next.
  void rareState.outlives.stack;
  (ensureRareState(old).onSettled ??= []).push(() => (rareState.outlives = undefined));
  cancel(old, rareState.outlives);
}
