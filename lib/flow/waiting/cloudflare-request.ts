// On Cloudflare Workers, a helper at module level serves many requests. Their work must each run in its own, since
// it ends with the request that runs it. And a request can end at any time, with no word to the work that it drops.
import { unfaked } from '../../base/time/clock.js';
import { hasWorkerFlag, isWorkerd, NativePromise, nextMicrotask, noop } from '../../base/host/globals.js';
import type { TaskScope } from '../../base/types.js';
import { look } from '../../core/lowlevel.js';
import type { Core } from '../../core/surface/index.js';

// A request shows that it lives by a beat. That timer also keeps the host from ending it as hung while it waits.
const BEAT_MS = 100;
const BEATS_PER_CHECK = 5;

/** The requests that have tasks, the longest silent first. */
const requests = new Set<CloudflareRequest>();
let allBeats = 0;

// The host gives a request only 10,000 timers, so tasks share a beat where they must be of one request: in one tree,
// and in one run of microtasks, which no other request can interrupt.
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

/** Whether the host runs the handlers of a native promise in the request that made it. Otherwise mail waits for a beat. */
const canRing = (): boolean => hasWorkerFlag('handle_cross_request_promise_resolution');

/** Tasks that are known to be of one request. The host has no name for a request, so one may have several of these. */
export class CloudflareRequest {
  #timer: ReturnType<typeof setInterval> | undefined;
  #lastBeat = 0;
  #lastCheck = 0;
  #beats = 0;
  #keepers = new Set<{ onLost: () => void }>();
  #mail = new Set<() => void>();
  #ring = noop;

  /** Whether the running code may be that of another request. */
  get mayBeElsewhere(): boolean {
    return running !== this;
  }

  /** Calls `fn` soon in this request, unless that has ended. */
  post(fn: () => void): void {
    this.#mail.add(fn);
    this.#ring();
  }

  /** Keeps the request going until the function that it gives is called. If it ends sooner, another calls `onLost`. */
  keep(onLost: () => void): () => void {
    if (!this.#keepers.size) {
      this.#timer = unfaked('setInterval')(() => this.#beat(), BEAT_MS);
      this.#lastBeat = this.#lastCheck = allBeats;
      requests.add(this);
      this.#awaitMail();
    }
    const keeper = { onLost };
    this.#keepers.add(keeper);
    return () => {
      if (!this.#keepers.delete(keeper) || this.#keepers.size) return;
      unfaked('clearInterval')(this.#timer);
      requests.delete(this);
    };
  }

  #awaitMail(): void {
    if (!canRing()) return;
    // In some builds of workerd, a promise from `new Promise` belongs to no request once the code has been optimized.
    const { promise, resolve } = (NativePromise as unknown as typeof Core).withResolvers();
    this.#ring = resolve;
    void promise.then(() => this.#readMail());
  }

  #readMail(): void {
    const mail = [...this.#mail];
    this.#mail.clear();
    this.#awaitMail();
    enterRequest(this);
    for (const fn of mail) fn();
  }

  /** Silence is counted in beats and not in time, so that a busy thread does not make all requests seem lost. */
  #beat(): void {
    this.#lastBeat = ++allBeats;
    requests.delete(this);
    requests.add(this);
    if (this.#mail.size) this.#readMail();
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
