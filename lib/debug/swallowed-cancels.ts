// A `catch` that handles every error also handles the cancel: it logs a failure or falls back, and its result is dropped.
import { describe, type Handle, observe, promiseOf, whenScopeUsed } from '../core/lowlevel.js';
import { CPromise } from '../index.js';
import { culpritOf, report } from './report.js';

/** The tasks that have asked for their cancel since it came, and so know what they do. */
const aware = new WeakSet<Handle>();

/** Warns of a task that returns after its cancel has been thrown into it. */
export function watchCatches(): void {
  for (const member of ['isCanceled', 'signal'] as const) {
    whenScopeUsed(member, () => {
      const scope = CPromise.current();
      if (scope && promiseOf(scope).isCanceled) aware.add(promiseOf(scope));
    });
  }

  observe({
    afterReturn(task) {
      if (!task.isCanceled || aware.has(task)) return;
      const { hasCancelThrown, hasBeenClosed } = describe(task);
      // A task that had to be closed has had a warning for that.
      if (!hasCancelThrown || hasBeenClosed) return;
      report(
        'catch',
        culpritOf(task),
        where =>
          `a catch swallowed the cancel that was thrown ${where}. The task rejects all the same. ` +
          "Begin that catch with the scope's throwIfCanceled().",
      );
    },
  });
}
