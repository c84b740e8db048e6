// Turns a mixed program into a task function. Each job runs at a `place`:
//   path          names it, and is the same in each attempt of a retry, so a commit must come only once for a path
//   hasSiblings   a plain failure of it may be outrun by that of a sibling
//   isDispensable any error of it may be dropped, as `any` drops those of its inputs
//   hasOption     it is below the option `grace`
import {
  CPromise,
  exclusive,
  forEach,
  lazy,
  limiter,
  poll,
  shared,
  someFirst,
  taskGroup,
  wait,
} from '../../../lib/index.ts';
import { wrapped } from '../../support/wrapped.js';
import { runPipeline } from './pipeline.js';
import { sleep } from './sleep.js';
import { Stragglers } from './stragglers.js';

export function interpret(program, ledger) {
  const failures = new Map();
  const stragglers = new Stragglers(ledger);
  const below = (place, name, more) => ({ ...place, ...more, path: `${place.path}/${name}` });
  const worksOf = (jobs, place, more) => jobs.map((job, index) => work(job, below(place, index, more)));
  function sharing(concurrency, jobs, place) {
    const inPlace = stragglers.watchPlaces(concurrency);
    return jobs.map((job, index) => inPlace(job, `${place.path}/${index}`));
  }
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

  /** The ways to give work a time limit. */
  const LIMITED = {
    timeout: CPromise.timeout,
    all: (inner, timeout) => CPromise.all([inner], { timeout }),
    race: (inner, timeout) => CPromise.race([inner], { timeout }),
    forEach: (inner, timeout) => forEach([1], inner, { timeout }),
    job: (inner, timeout) => limiter()(inner, { timeout }),
    exclusive: (inner, timeout) => exclusive(inner, { timeout })(),
  };

  const JOBS = {
    delay: ({ ms }) => CPromise.delay(ms),

    async: ({ ms, heedsSignal, fails }, place, scope) =>
      stragglers.track(place, scope, async () => {
        await sleep(ms, undefined, heedsSignal ? scope.signal : undefined);
        ledger.note(`${place.path} has slept`);
        // The late rejection of a native promise is dropped, unless something waits for it.
        if (fails) throw ledger.error(place.path, false);
      }),

    *hold({ inner }, place, { use }) {
      yield use(place.path, path => {
        stragglers.expectNoneBelow(path, 'a release');
        ledger.counts.releases++;
      });
      yield work(inner, below(place, 'hold'));
    },

    *lock({ ms, how }, place, scope) {
      let unlock;
      // It counts as pending from the question to the release.
      const ask = () => (
        stragglers.track(below(place, 'lock'), scope, () => new Promise((_, end) => (unlock = end))).catch(() => {}),
        sleep(ms, true)
      );
      const acquires = { promise: ask, poll: () => poll(ask, { timeout: 2 }), timeout: () => CPromise.timeout(ask, 2) };
      let isLocked = true;
      ledger.atEnd(() => ledger.expect(!isLocked, `a lock is left: ${place.path}`));
      yield scope.use(acquires[how], async () => ((isLocked = false), unlock(), await sleep(0)));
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

    retry({ inner, timeout, grace }, outer) {
      const place = below(outer, 'retry', grace !== undefined && { hasOption: true });
      const [attempt, beforeAttempt] = [work(inner, place), stragglers.watchAttempts(place.path)];
      let lastError;
      return CPromise.retry(scope => (beforeAttempt(lastError), attempt.call(scope, scope)), {
        retries: 1,
        delay: 1,
        timeout,
        grace,
        shouldRetry: error => (ledger.see((lastError = error)), true),
      });
    },

    *combine({ several, how }, place) {
      const isDispensable = place.isDispensable || ['any', 'someFirst', 'allSettled'].includes(how);
      const inputs = worksOf(several, place, { hasSiblings: true, isDispensable });
      if (how === 'pool') yield CPromise.all(sharing(2, inputs, place), { concurrency: 2 });
      else if (how === 'running')
        yield CPromise.all(
          inputs.map(inner => CPromise.from(inner)),
          { concurrency: 1 },
        );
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
      return CPromise.all(
        sharing(concurrency, worksOf(several, place, { hasSiblings: true }), place).map(inner => run(inner)),
      );
    },

    timeout: ({ inner, ms, how = 'timeout' }, place) => LIMITED[how](work(inner, below(place, 'timeout')), ms),

    *grace({ inner, ms, isLate }, place) {
      const graced = work(inner, below(place, 'grace', { hasOption: true }));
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
