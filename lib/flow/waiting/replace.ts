import { CanceledError } from '../../base/errors/canceled.js';
import type { TaskScope } from '../../base/types.js';
import { type Handle, look, mark, moveUnder, promiseOf, whenSettled } from '../../core/lowlevel.js';

function isBelow(work: Handle | null, ancestor: Handle): boolean {
  while (work && work !== ancestor) work = look(work).owner;
  return !!work;
}

/**
 * Cancels one task in favor of another. The old one may have started its successor, or be about to wait for it; the
 * successor goes on all the same, under the old one's owner.
 */
export function replace(previous: TaskScope, successor: TaskScope): void {
  const old = look(previous);
  if (old.isUncancelable) return;
  if (old.children(1).length && isBelow(promiseOf(successor), old.promise)) moveUnder(old.owner, successor);
  const outlives = new CanceledError();
  // Until it is read, a stack keeps the closures of its frames. Through this error each run would keep all later ones
  // alive.
  void outlives.stack;
  mark(successor, { outlives });
  whenSettled(previous, () => mark(successor, { outlives: undefined }));
  previous.cancel(outlives);
}
