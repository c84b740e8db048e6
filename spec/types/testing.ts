import { CPromise, type TaskScope, TimeoutError } from 'cpromise';
import { cancelAtEveryStep } from 'cpromise/testing';
import { exact } from './exact.js';

const counts = [
  cancelAtEveryStep(
    function* () {
      exact<TaskScope>()(this);
      return yield* CPromise.delay(1, 'text');
    },
    outcome => exact<PromiseSettledResult<string>>()(outcome),
  ),
  cancelAtEveryStep(
    async ({ signal }) => signal.aborted,
    async outcome => exact<PromiseSettledResult<boolean>>()(outcome),
    { timeout: undefined },
  ),
];
exact<CPromise<number>[]>()(counts);
exact<number | undefined>()(new TimeoutError().ms);

// @ts-expect-error -- a promise cannot be run again
cancelAtEveryStep(CPromise.delay(1), () => {});
