import { check, checkCount, checkWork } from '../../base/checks/arguments.js';
import { limitsOf, optionsIn, optionsOf, type Refusals, withDefaults } from '../../base/checks/options.js';
import { QueueFullError } from '../../base/errors/queue-full.js';
import type { CPromise, Options, Result, Steps, TaskFunction, Work } from '../../base/types.js';
import { whenStopped } from '../../core/lowlevel.js';
import { Core } from '../../core/surface/index.js';
import { enterRequest, requestOf } from '../waiting/cloudflare-request.js';
import { DeadlockWatch } from '../waiting/deadlock.js';
import { keepPlace } from '../waiting/keep-place.js';
import { afterFailingAll, isInRace } from '../waiting/siblings.js';
import { WakeUp } from '../waiting/wake-up.js';
import { type Job, Places } from './places.js';
import { RateWindow } from './rate.js';

/**
 * Options of `limiter`. With none, nothing is limited. The `timeout`, `grace` and `label` are those of each job, and
 * that time counts from its start.
 *
 * @example
 * const tenASecond: LimiterOptions = { rate: 10, per: 1000, maxQueued: 100 };
 * console.log(await limiter(tenASecond)(() => 'sent'));
 * // prints: sent
 */
export interface LimiterOptions extends Omit<Options, 'signal'> {
  /**
   * How many jobs run at once. A job keeps its place until its cleanup has run, and the promises that it has left have
   * settled.
   */
  concurrency?: number | undefined;
  /** How many jobs start in any `per` milliseconds. */
  rate?: number | undefined;
  /** The period of `rate`. By default 1000. */
  per?: number | undefined;
  /** How many jobs may wait. One more is refused with a `QueueFullError`. */
  maxQueued?: number | undefined;
}

type JobOptions = Options & { priority?: number | undefined };

/**
 * What `limiter` gives: a function that runs work when its turn comes. A higher `priority` goes first, and jobs keep
 * their order within one priority. By default it is 0. A job's own `timeout` counts from the call, and so covers its
 * wait.
 *
 * @example
 * const limit: Limiter = limiter({ concurrency: 1 });
 * limit(() => CPromise.delay(10));
 * limit(() => CPromise.delay(10), { priority: 1 });
 * console.log(limit.active, limit.queued);
 * // prints: 1 1
 */
export interface Limiter {
  <T>(work: TaskFunction<T>, options: JobOptions | undefined): CPromise<Awaited<T>>;
  <W extends Work>(work: W, options: JobOptions | undefined): CPromise<NoInfer<Result<W>>>;
  <T>(work: TaskFunction<T>): CPromise<Awaited<T>>;
  <W extends Work>(work: W): CPromise<NoInfer<Result<W>>>;
  /** As `jobs.map(run)` calls it. To keep the type of the results, write `jobs.map(job => run(job))`. */
  (work: Work, index: number): CPromise<unknown>;
  /** How many jobs have a place: they are running, cleaning up, or have left a promise that is pending. */
  readonly active: number;
  /** How many jobs wait for their turn. */
  readonly queued: number;
  /** How many jobs run at once. A higher number starts more now; a lower one lets the running jobs end. */
  concurrency: number;
  /** Holds the queue, and not the running jobs. Tells whether that took effect. */
  readonly pause: () => boolean;
  /** Undoes `pause`. Tells whether that took effect. */
  readonly resume: () => boolean;
}

const FOR_EACH_JOB: Refusals = { signal: 'it would hold for all jobs; give it to one, as in limit(work, { signal })' };

/**
 * Makes a function that runs work within limits. A canceled job leaves the queue at once and takes no turn.
 *
 * @example
 * const limit = limiter({ concurrency: 2, rate: 10, per: 1000 });
 * console.log(await CPromise.all([1, 2, 3].map(id => limit(() => CPromise.delay(10, id)))));
 * // prints: [ 1, 2, 3 ]
 */
export function limiter(options?: LimiterOptions): Limiter {
  const { concurrency = Infinity, rate = Infinity, per = 1000, maxQueued = Infinity } = optionsOf(options);
  checkCount(concurrency, 'concurrency', 1);
  checkCount(rate, 'rate', 1);
  check(Number.isFinite(per) && per > 0, 'per', 'a number of milliseconds above 0', per);
  check(options?.per === undefined || options.rate !== undefined, 'rate', 'given along with per', undefined);
  checkCount(maxQueued, 'maxQueued', 0);
  const { timeout, grace, label = 'limited' } = limitsOf(optionsIn(options), FOR_EACH_JOB) ?? {};

  const places = new Places(concurrency, new RateWindow(rate, per));
  const { active, queued } = places;
  let calls = 0;
  const watch = new DeadlockWatch({
    inside: () => (queued.size && active.size >= places.concurrency ? active : new Set()),
    isKeptOut: scope => queued.has(scope),
    get warning() {
      return (
        `every running job of a limiter (concurrency ${places.concurrency}) waits for a job in its own queue, which is a deadlock. ` +
        'Run the inner work directly, or give it a limiter of its own.'
      );
    },
  });

  function move(job: Job, stage: Job['stage']): void {
    places.move(job, stage);
    places.admitWaiting();
  }

  function leave(job: Job): void {
    const { scope, stage } = job;
    if (stage === 'outside') return;
    places.move(job, 'outside');
    const hasFollowers = queued.size > 0 || places.hasAdmitted;
    if (hasFollowers && (scope.outcome?.status !== 'fulfilled' || isInRace(scope))) void places.lull();
    places.admitWaiting();
  }

  function finish(job: Job): void {
    enterRequest(job.request);
    if (job.stage === 'started' && places.concurrency < Infinity) keepPlace(job.scope, job.request, () => leave(job));
    else leave(job);
  }

  function* waitForTurn(job: Job): Steps<void> {
    const { scope } = job;
    const stepAside = (): unknown => (job.stage === 'waiting' || job.stage === 'admitted') && move(job, 'aside');
    const comeBack = (): unknown => job.stage === 'aside' && !isPaused && move(job, 'waiting');
    let isPaused = false;
    const nextTurn = (): unknown => (job.turn ??= new WakeUp()).next().label('its place in the queue');
    let turn = nextTurn();
    move(job, 'waiting');
    watch.note(scope);
    // Not `onCancel`, which would make `retry` believe that the job itself can be told to stop.
    const onStop = (): unknown => job.stage === 'started' || leave(job);
    if (scope.isCanceled) onStop();
    else whenStopped(scope, onStop);
    scope.onPause(() => ((isPaused = true), stepAside()));
    scope.onResume(() => ((isPaused = false), comeBack()));
    for (; ; turn = nextTurn()) {
      yield turn;
      if (job.stage === 'outside') return;
      if (job.stage !== 'admitted' || places.isInLull) continue;
      if (!afterFailingAll(scope, comeBack)) return;
      stepAside();
    }
  }

  function run(work: () => unknown, given?: unknown): CPromise<unknown> {
    const own = optionsIn<JobOptions>(given, work);
    const { priority = 0 } = own ?? {};
    checkWork(work);
    check(typeof priority === 'number' && !Number.isNaN(priority), 'priority', 'a number', priority);
    const forCall = withDefaults(limitsOf(own), { label })!;
    const forRun = (timeout ?? grace) === undefined ? undefined : { timeout, grace: forCall.grace ?? grace };
    // This starts nothing, and lets go of work that is running already.
    if (forCall.signal?.aborted) return Core.from(work, forCall);
    const { isFull } = places;
    if (isFull && queued.size >= maxQueued) {
      return Core.reject(new QueueFullError(`The limiter's queue is full (maxQueued is ${maxQueued})`));
    }

    return Core.from(function* (scope) {
      const job: Job = {
        scope,
        stage: 'outside',
        priority,
        serial: calls++,
        heapIndex: 0,
        turn: undefined,
        request: undefined,
      };
      job.request = requestOf(scope, () => {
        leave(job);
        // A request that was given up for lost may be alive after all. Its job then runs over the limit, and does not
        // hang.
        if (job.turn) job.request!.post(job.turn.wake);
      });
      scope.defer(() => finish(job));
      try {
        if (isFull || places.hasAdmitted) yield* waitForTurn(job);
      } catch {
        // With an aborted signal this starts nothing, and lets go of work that was already running.
        return Core.from(work, { signal: scope.signal });
      }
      places.move(job, 'started');
      if (queued.size) watch.note(scope);
      return Core.from(work, forRun);
    }, forCall);
  }

  function setConcurrency(count: number): void {
    checkCount(count, 'concurrency', 1);
    places.concurrency = count;
    places.admitWaiting();
  }

  function setPaused(shouldPause: boolean): boolean {
    if (places.isPaused === shouldPause) return false;
    places.isPaused = shouldPause;
    places.admitWaiting();
    return true;
  }

  Object.assign(run, { pause: () => setPaused(true), resume: () => setPaused(false) });
  return Object.defineProperties(run, {
    concurrency: { get: () => places.concurrency, set: setConcurrency, enumerable: true },
    active: { get: () => active.size, enumerable: true },
    queued: { get: () => queued.size, enumerable: true },
  }) as Limiter;
}
