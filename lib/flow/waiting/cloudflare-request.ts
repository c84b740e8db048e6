// On Cloudflare Workers, a helper at module level serves many requests, and that brings two problems.
//
// Work ends with the request in which it runs. So when a job of one request frees a place for a job of another, it must
// not start that job itself. It posts a callback, which the other request then runs.
//
// And a request can end at any time, with no word to the work that it drops. So each request that has jobs runs an
// interval, its heartbeat, and the others take over the places of one whose heartbeat has stopped.
import { hasWorkerFlag, isWorkerd, NativePromise, nextMicrotask, noop } from '../../base/host/globals.js';
import { unfaked } from '../../base/time/clock.js';
import type { TaskScope } from '../../base/types.js';
import { look } from '../../core/lowlevel.js';
import type { Core } from '../../core/surface/index.js';

// The timer of the heartbeat also keeps the host from ending a request as hung while that waits for another.
const BEAT_MS = 100;
const BEATS_PER_CHECK = 5;

/** The requests that have tasks, in the order of their latest heartbeats. */
const requests = new Set<CloudflareRequest>();
let allBeats = 0;

// The host gives a request only 10,000 timers, so tasks share a heartbeat if they are sure to be of one request. They
// are if they are in one tree, or start in one run of microtasks, which no other request can interrupt.
const requestsByRoot = new WeakMap<object, CloudflareRequest>();
const MICROTASKS_KNOWN = 100;
let running: CloudflareRequest | undefined;
let microtasksLeft = 0;

function countDown(): void {
  if (microtasksLeft--) nextMicrotask(countDown);
  else running = undefined;
}

/** Notes that the running code can only be that of `request`. */
export function enterRequest(request: CloudflareRequest | undefined): void {
  if (!request) return;
  if (!running) nextMicrotask(countDown);
  running = request;
  microtasksLeft = MICROTASKS_KNOWN;
}

/**
 * Whether the host runs the handlers of a native promise in the request that made it. Such a promise can then wake that
 * request for a callback that was posted to it. Otherwise the callback runs at its next heartbeat.
 */
const canWake = (): boolean => hasWorkerFlag('handle_cross_request_promise_resolution');

/** Tasks that are known to be of one request. The host has no name for a request, so one may have several of these. */
export class CloudflareRequest {
  #timer: ReturnType<typeof setInterval> | undefined;
  #lastBeat = 0;
  #lastCheck = 0;
  #beats = 0;
  #keepers = new Set<{ onLost: () => void }>();
  #posted = new Set<() => void>();
  #wake = noop;

  /** Whether the running code may be that of another request. */
  get mayBeElsewhere(): boolean {
    return running !== this;
  }

  /** Calls `fn` soon in this request, unless that has ended. */
  post(fn: () => void): void {
    this.#posted.add(fn);
    this.#wake();
  }

  /** Keeps the request going until the function that it gives is called. If it ends sooner, another calls `onLost`. */
  keep(onLost: () => void): () => void {
    if (!this.#keepers.size) {
      this.#timer = unfaked('setInterval')(() => this.#beat(), BEAT_MS);
      this.#lastBeat = this.#lastCheck = allBeats;
      requests.add(this);
      this.#awaitPosts();
    }
    const keeper = { onLost };
    this.#keepers.add(keeper);
    return () => {
      if (!this.#keepers.delete(keeper) || this.#keepers.size) return;
      unfaked('clearInterval')(this.#timer);
      requests.delete(this);
    };
  }

  #awaitPosts(): void {
    if (!canWake()) return;
    // In some builds of workerd, a promise from `new Promise` belongs to no request once the code has been optimized.
    const { promise, resolve } = (NativePromise as unknown as typeof Core).withResolvers();
    this.#wake = resolve;
    void promise.then(() => this.#runPosts());
  }

  #runPosts(): void {
    const posted = [...this.#posted];
    this.#posted.clear();
    this.#awaitPosts();
    enterRequest(this);
    for (const fn of posted) fn();
  }

  /**
   * Now and then it gives up the requests that have had no heartbeat since its last check. That goes by the count of
   * heartbeats and not by time, since a busy thread delays all of them alike.
   */
  #beat(): void {
    this.#lastBeat = ++allBeats;
    requests.delete(this);
    requests.add(this);
    if (this.#posted.size) this.#runPosts();
    if (++this.#beats % BEATS_PER_CHECK) return;
    for (const other of requests) {
      if (other.#lastBeat > this.#lastCheck) break;
      requests.delete(other);
      for (const { onLost } of other.#keepers) onLost();
    }
    this.#lastCheck = allBeats;
  }
}

/** On Workers, gives the request of the running task, and calls `onLost` from another if it ends before the task. */
export function requestOf(scope: TaskScope, onLost = noop): CloudflareRequest | undefined {
  if (!isWorkerd) return;
  const root = look(scope).root();
  const request = requestsByRoot.get(root) ?? running ?? new CloudflareRequest();
  try {
    scope.defer(request.keep(onLost));
  } catch {
    // There is no timer to be had: the module is still loading, or the request has used up its own.
    return;
  }
  enterRequest(request);
  requestsByRoot.set(root, request);
  return request;
}

/** Calls `fn` at once, unless it may have to go to another request first. */
export function inRequest(request: CloudflareRequest | undefined, fn: () => void): void {
  if (request?.mayBeElsewhere) request.post(fn);
  else fn();
}
