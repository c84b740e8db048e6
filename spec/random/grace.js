// Async functions in random programs, and what a grace promises about them.
//
// It adds to a `place`:
//   owners  the tasks that it stands in, as far as they must wait for it
//   grace   the nearest grace above it: `ms`, and once its work stops, `reason` and `endsAt`
import { isSameCancel } from './commit.js';

const sleep = ms => new Promise(resolve => setTimeout(resolve, ms));

/** Waits as a driver does that honors its signal. */
function sleepUnlessAborted(ms, signal) {
  return new Promise((resolve, reject) => {
    setTimeout(resolve, ms);
    signal.addEventListener('abort', () => reject({ code: 'ABORT_ERR', cause: signal.reason }));
  });
}

/** Whether the work of `scope` is stopping with that of `grace`, and time is left. */
const isUnder = (grace, scope) =>
  !!grace?.reason && isSameCancel(scope.signal.reason, grace.reason) && Date.now() < grace.endsAt;

export function watchGrace(ledger, { expect, createError }) {
  const unsettled = new Set();

  return {
    /** An async function that is `polite`, `deaf` to its signal, or `dirty`: polite, but failing in its cleanup. */
    asyncLeaf:
      ({ kind, value, ms }, place) =>
      async scope => {
        const leaf = { ...place };
        unsettled.add(leaf);
        try {
          await (kind === 'deaf' ? sleep(ms) : sleepUnlessAborted(ms, scope.signal));
          return value;
        } finally {
          await sleep(1);
          unsettled.delete(leaf);
          if (kind === 'dirty' && scope.isCanceled)
            throw Object.assign(createError(place), { mayBeOutrun: !isUnder(place.grace, scope) });
        }
      },

    /** Notes that the task of `place` has been given a grace of `ms`. */
    enter(place, ms) {
      const { signal } = place.scope;
      const grace = (place.grace = { ms });
      signal.addEventListener('abort', () => Object.assign(grace, { reason: signal.reason, endsAt: Date.now() + ms }));
    },

    /** Checks a defer or a release of the task of `place`. Later ones need not wait for what the first has left. */
    checkCleanup(place) {
      if (place.task.isDeferring) return;
      place.task.isDeferring = true;
      if (!isUnder(place.grace, place.scope)) return;
      ledger.checked.grace++;
      expect(
        ![...unsettled].some(({ owners, grace }) => grace === place.grace && owners.includes(place.task)),
        'under grace, a defer ran while work below it was unsettled',
      );
    },
  };
}
