// The bookkeeping of a limiter: which jobs wait, which have a place, and when the next one gets one.
import { Heap } from '../../base/heap.js';
import { isWorkerd, nextMicrotask } from '../../base/host/globals.js';
import { Timer } from '../../base/time/timer.js';
import type { TaskScope } from '../../base/types.js';
import { Core } from '../../core/surface/index.js';
import { type CloudflareRequest, enterRequest, inRequest } from '../waiting/cloudflare-request.js';
import type { WakeUp } from '../waiting/wake-up.js';
import type { RateWindow } from './rate.js';

/** How many links, tasks or `await`s the outcome of a job can pass before the next job starts. */
const LULL_ROUNDS = isWorkerd ? 60 : 20;

/**
 * `waiting` is in the queue. `aside` counts as queued but holds up no other, as when it is paused. `admitted` has a
 * place, and has yet to start.
 */
type Stage = 'outside' | 'waiting' | 'aside' | 'admitted' | 'started';

/** One call of a limiter. */
export interface Job {
  scope: TaskScope;
  stage: Stage;
  priority: number;
  /** Its number in the order of the calls. */
  serial: number;
  heapIndex: number;
  /** Resumes its task, once that has had to wait. */
  turn: WakeUp | undefined;
  request: CloudflareRequest | undefined;
}

const goesBefore = (one: Job, other: Job): boolean =>
  one.priority === other.priority ? one.serial < other.serial : one.priority > other.priority;

export class Places {
  concurrency: number;
  isPaused = false;
  /** The scopes of the jobs that have a place, and of those that have none yet. */
  readonly active = new Set<TaskScope>();
  readonly queued = new Set<TaskScope>();
  #starts: RateWindow;
  #waiting = new Heap(goesBefore);
  /** These count against the rate. */
  #admitted = new Set<Job>();
  #lullLeft = 0;
  #alarm: Timer | undefined;

  constructor(concurrency: number, starts: RateWindow) {
    this.concurrency = concurrency;
    this.#starts = starts;
  }

  /** Whether a new job would get no place now. */
  get isFull(): boolean {
    return !!this.#waiting.first || !this.#hasPlace() || this.#starts.delay(this.#admitted.size) > 0;
  }

  /** Whether a job has been given its place and has yet to start. A new one must not overtake it. */
  get hasAdmitted(): boolean {
    return this.#admitted.size > 0;
  }

  /** Whether no admitted job may start yet. */
  get isInLull(): boolean {
    return this.#lullLeft > 0;
  }

  #hasPlace(): boolean {
    return !this.isPaused && this.active.size < this.concurrency;
  }

  /** Changes the stage of a job. Unless that is the last change for now, the caller then calls `admitWaiting`. */
  move(job: Job, stage: Stage): void {
    const { scope, stage: before } = job;
    job.stage = stage;
    if (before === 'waiting') this.#waiting.remove(job);
    else if (before === 'admitted') this.#admitted.delete(job);
    if (stage === 'waiting') this.#waiting.add(job);
    else if (stage === 'admitted') this.#admitted.add(job);
    else if (stage === 'started') this.#starts.noteStart();

    if (stage === 'waiting' || stage === 'aside') this.queued.add(scope);
    else this.queued.delete(scope);
    if (stage === 'admitted' || stage === 'started') this.active.add(scope);
    else this.active.delete(scope);
  }

  /** Gives the free places to the jobs that are first in the queue. */
  readonly admitWaiting = (): void => {
    // The alarm is set anew each time, since a host may have dropped it.
    this.#alarm?.stop();
    this.#alarm = undefined;
    for (let job; (job = this.#waiting.first) && this.#hasPlace();) {
      const { request } = job;
      if (request?.mayBeElsewhere) return request.post(this.admitWaiting);
      const ms = this.#starts.delay(this.#admitted.size);
      if (ms) {
        // The microtask lets a cancel that falls due at the same moment come first.
        this.#alarm = new Timer(ms, () => (enterRequest(request), nextMicrotask(this.admitWaiting))).run();
        return;
      }
      this.move(job, 'admitted');
      if (!this.isInLull) job.turn!.wake();
    }
  };

  /**
   * Holds back the next starts for some microtasks, in which the outcome of a job can reach what cancels its siblings.
   */
  async lull(): Promise<void> {
    const wasInLull = this.isInLull;
    this.#lullLeft = LULL_ROUNDS;
    if (wasInLull) return;
    // To await a `CPromise` lets both the host's microtasks and our run queue move on. On Workers it awaits a plain
    // value, and more often: our queue may wait for a timer there, and if the request ended meanwhile, the lull never
    // would.
    for (const settled = isWorkerd || Core.resolve(); this.#lullLeft; this.#lullLeft--) await settled;
    for (const { request, turn } of this.#admitted) inRequest(request, turn!.wake);
  }
}
