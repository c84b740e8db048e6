// Turns a mixed program into a task function. Each job runs at a `place`:
//   path          names it, and is the same in each attempt of a retry, so a commit must come only once for a path
//   hasSiblings   a plain failure of it may be outrun by that of a sibling
//   isDispensable any error of it may be dropped, as `any` drops those of its inputs
import { CPromise, exclusive, lazy, limiter, poll, shared, someFirst, taskGroup, wait } from '../../../lib/index.ts';
import { wrapped } from '../../support/wrapped.js';
import { runPipeline } from './pipeline.js';
import { sleep } from './sleep.js';

export function interpret(program, ledger) {
  const failures = new Map();
  const below = (place, name, more) => ({ ...place, ...more, path: `${place.path}/${name}` });
  const worksOf = (jobs, place, more) => jobs.map((job, index) => work(job, below(place, index, more)));
  const checkThrown = error => ledger.expect(error instanceof Error, 'a wrapper was thrown what is no error');

  function* catching(inner, scope) {
    try {
      return yield inner;
    } catch (error) {
      ledger.see(error);
      scope.throwIfCanceled();
    }
  }

  const STEPS = {
    *yield(inner) {
      yield inner;
    },
    wait,
    wrapped: inner => wrapped(wait(inner), checkThrown),
    *spawn(inner, scope) {
      scope.spawn(inner);
    },
    catch: catching,
  };

  const THROUGH = {
    shield: inner => CPromise.shield(inner),
    poll: inner => poll(inner, { until: () => true }),
    shared(inner) {
      const load = shared(() => CPromise.from(inner));
      const first = load();
      // A run that has ended or was canceled is not shared, so a second call would ask for its commits again.
      return first.isPending && !first.isCanceled ? CPromise.race([load(), first]) : first;
    },
    exclusive(inner) {
      const latest = exclusive(each => CPromise.from(each), { wait: true });
      latest(() => CPromise.delay(5));
      return latest(inner);
    },
    lazy: inner => lazy(inner),
    await: async inner => await CPromise.from(inner),
    then: inner => CPromise.delay(1).then(inner),
    pause(inner) {
      const task = CPromise.from(inner);
      task.pause();
      setTimeout(() => task.resume(), 2);
      return task;
    },
  };

  const JOBS = {
    delay: ({ ms }) => CPromise.delay(ms),

    async async({ ms, heedsSignal, fails }, { path }, { signal }) {
      await sleep(ms, undefined, heedsSignal ? signal : undefined);
      ledger.note(`${path} has slept`);
      // The late rejection of a native promise is dropped.
      if (fails) throw ledger.error(path, false);
    },

    *fail({ ms, times }, { path, hasSiblings, isDispensable }) {
      if (ms) yield* CPromise.delay(ms);
      const count = failures.set(path, (failures.get(path) ?? 0) + 1).get(path);
      if (count <= times) throw ledger.error(path, !hasSiblings && !isDispensable);
    },

    *dirty({ ms, cleanupMs }, { path, isDispensable }, scope) {
      scope.defer(function* () {
        if (cleanupMs) yield* CPromise.delay(cleanupMs);
        if (scope.isCanceled) throw ledger.error(`the cleanup of ${path}`, !isDispensable);
      });
      yield* CPromise.delay(ms);
    },

    commit({ ms, isWrapped }, { path }) {
      function* pay() {
        yield* CPromise.delay(ms);
        ledger.commit(path);
        return 'receipt';
      }
      return CPromise.commit(function* () {
        const receipt = yield* isWrapped ? wrapped(pay(), checkThrown) : pay();
        ledger.expect(receipt === 'receipt', `a commit lost its result: ${path}`);
      });
    },

    pipeline: (job, place) =>
      runPipeline(job, place.path, ledger, (inner, name, hasSiblings) =>
        work(inner, below(place, name, { hasSiblings: hasSiblings || place.hasSiblings })),
      ),

    *steps({ several, how }, place, scope) {
      for (const inner of worksOf(several, place)) yield* STEPS[how](inner, scope);
    },

    retry: ({ inner, timeout, grace }, place) =>
      CPromise.retry(work(inner, below(place, 'retry')), {
        retries: 1,
        delay: 1,
        timeout,
        grace,
        shouldRetry: error => (ledger.see(error), true),
      }),

    *combine({ several, how }, place) {
      const isDispensable = place.isDispensable || ['any', 'someFirst', 'allSettled'].includes(how);
      const inputs = worksOf(several, place, { hasSiblings: true, isDispensable });
      if (how === 'pool') yield CPromise.all(inputs, { concurrency: 2 });
      else yield how === 'someFirst' ? someFirst(inputs) : CPromise[how](inputs);
    },

    *group({ several, end, ms }, place, scope) {
      const group = yield* scope.use(() => taskGroup());
      for (const inner of worksOf(several, place)) group.spawn(inner);
      yield end === 'join' ? group.join() : end === 'drain' ? group.drain(ms) : CPromise.delay(ms);
    },

    limit({ several, concurrency }, place) {
      const run = limiter({ concurrency });
      ledger.atEnd(() => ledger.expect(!run.active && !run.queued, `a limiter still has jobs: ${place.path}`));
      return CPromise.all(worksOf(several, place, { hasSiblings: true }).map(inner => run(inner)));
    },

    timeout: ({ inner, ms }, place) => CPromise.timeout(work(inner, below(place, 'timeout')), ms),

    *grace({ inner, ms, isLate }, place) {
      const graced = work(inner, below(place, 'grace'));
      if (!isLate) return yield CPromise.from(graced, { grace: ms });
      // The grace is put round work that has been running.
      const task = CPromise.from(function* () {
        yield CPromise.race([sleep(4), CPromise.delay(0)]);
        yield CPromise.delay(2);
        yield graced;
      });
      yield CPromise.delay(1);
      yield CPromise.from(task, { grace: ms });
    },

    // An error that an async function has taken is dropped if its task is canceled before it comes out.
    through: ({ inner, how }, place) =>
      THROUGH[how](work(inner, below(place, how, how === 'await' && { isDispensable: true }))),
  };

  function work(job, place) {
    return function* () {
      ledger.open++;
      this.defer(({ outcome }) => {
        ledger.open--;
        ledger.note(`${place.path} ends ${outcome.status}`);
      });
      ledger.note(`${place.path} begins`);
      yield CPromise.from(scope => JOBS[job.type](job, place, scope));
    };
  }

  return work(program, { path: '', hasSiblings: false, isDispensable: false });
}
