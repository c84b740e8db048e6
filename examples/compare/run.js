// Runs the README's job both ways: to a success, a failure, a timeout and a cancel. After each, it counts what is left.
import { createPool } from './pool.js';
import * as withSignal from './with-signal.js';
import * as withTasks from './with-tasks.js';

const VERSIONS = {
  AbortSignal(pool, ids) {
    const controller = new AbortController();
    return { result: withSignal.report(pool, ids, controller.signal), cancel: () => controller.abort() };
  },
  cpromise(pool, ids) {
    const job = withTasks.report(pool, ids);
    return { result: job, cancel: () => job.cancel() };
  },
};
const ENDINGS = {
  success: ['quick', 'quick'],
  failure: ['broken', 'slow'],
  timeout: ['quick', 'slow'],
  cancel: ['slow', 'slow'],
};

for (const [version, start] of Object.entries(VERSIONS)) {
  console.log(version);
  for (const [ending, ids] of Object.entries(ENDINGS)) {
    const pool = createPool();
    const { result, cancel } = start(pool, ids);
    if (ending === 'cancel') setTimeout(cancel, 100);
    const outcome = await result.then(
      customers => `${customers.length} customers`,
      error => error.name,
    );
    const { connections, queries, releasedInUse } = pool.counts;
    console.log(
      `  ${ending}: ${outcome}; ${connections} connections and ${queries} queries left, ${releasedInUse} released in use`,
    );
  }
}
