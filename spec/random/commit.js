// What a commit promises in random programs.
//
// It adds to a `place`:
//   call  what the task that waits for this work learns of it, if a commit there would count for that task

import { originalOf } from '../../lib/base/cancels/committed-copy.ts';

/** Whether two errors are one cancel, though one may be the copy that says `committed`. */
export const isSameCancel = (one, other) => originalOf(one) === originalOf(other);

const isOwnCancel = ({ scope }, error) => scope.isCanceled && isSameCancel(error, scope.signal.reason);

export function watchCommits(ledger, { expect }) {
  return {
    /** Watches the outcome of the task of `place`. It is the first to defer, and so sees the last word. */
    enter(place, { call, isCommit }) {
      const { scope, task } = place;
      // A commit that has started is a shield, so its failure is no checkpoint.
      if (call?.isCommit) call.hasStarted = true;
      scope.defer(({ outcome }) => {
        const isLastStep = isCommit || (task.hasReturned && task.isAtCommit);
        if (outcome.status === 'fulfilled') {
          if (isLastStep && call) call.stands = true;
          if (isCommit) ledger.commits.push(place);
          expect(isLastStep || !scope.isCanceled, 'a canceled task fulfilled without a commit');
        }
        if (!isLastStep || task.hasSpawned || !scope.isCanceled) return;
        ledger.checked.commit++;
        expect(!isOwnCancel(place, outcome.reason), 'a task whose last step was a commit was reported as canceled');
      });
    },

    /** Takes `step`, which yields once, and notes whether that has made a commit the last step of the task. */
    *wait(step, place, call, isShield) {
      const { task } = place;
      let isClosed = true;
      try {
        const result = yield* step;
        isClosed = false;
        if (call.stands || !isShield) task.isAtCommit = call.stands && !task.hasSeenCancel;
        return result;
      } catch (error) {
        isClosed = false;
        const isCancel = isOwnCancel(place, error);
        expect(
          !(isCancel && call.stands) || task.hasSeenCancel || call.mayBeLeft,
          'the cancel was thrown in place of a commit',
        );
        if (!isShield && !call.hasStarted)
          Object.assign(task, { hasSeenCancel: task.hasSeenCancel || isCancel, isAtCommit: false });
        throw error;
      } finally {
        if (isClosed) Object.assign(task, { hasSeenCancel: true, isAtCommit: false });
      }
    },
  };
}
