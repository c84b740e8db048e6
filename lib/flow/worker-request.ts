// On Cloudflare Workers, a helper at module level serves many requests. Their work must each run in its own, since
// it ends with the request that runs it. And a request can end at any time, with no word to the work that it drops.
import { unfaked } from '../base/clock.js';
import { isWorkerd, NativePromise } from '../base/host.js';
import type { TaskScope } from '../base/types.js';

// A request shows that it lives by a beat. That timer also keeps the host from ending it as hung while it waits.
const BEAT_MS = 100;
const BEATS_PER_CHECK = 5;

/** The requests that have tasks, the longest silent first. */
const requests = new Set<WorkerRequest>();
let newest: WorkerRequest | undefined;
let allBeats = 0;

/** A request, for as long as it has tasks of a helper. One request may have several of these. */
export class WorkerRequest {
  /** The host has no name for a request, but refuses to read a signal in any other. */
  #signal = new AbortController().signal;
  #timer = unfaked('setInterval')(() => this.#beat(), BEAT_MS);
  #lastBeat = allBeats;
  #lastCheck = allBeats;
  #beats = 0;
  #tasks = new Map<TaskScope, (() => void) | undefined>();
  #mail = new Set<() => void>();
  #ring!: () => void;

  constructor() {
    requests.add(this);
    this.#awaitMail();
  }

  /** Whether the running code is that of another request. */
  get isElsewhere(): boolean {
    try {
      void this.#signal.aborted;
      return false;
    } catch {
      return true;
    }
  }

  /** Calls `fn` soon in this request, unless that has ended. */
  post(fn: () => void): void {
    this.#mail.add(fn);
    this.#ring();
  }

  /** Keeps the request going until the task of `scope` has ended. */
  add(scope: TaskScope, onLost: (() => void) | undefined): void {
    this.#tasks.set(scope, onLost);
    scope.defer(() => {
      this.#tasks.delete(scope);
      if (this.#tasks.size) return;
      unfaked('clearInterval')(this.#timer);
      this.#forget();
    });
  }

  #awaitMail(): void {
    // The host runs the handlers of a native promise in the request that made it. If a flag has turned that off, the
    // mail waits for the next beat.
    void new NativePromise<void>(resolve => (this.#ring = resolve)).then(() => this.isElsewhere || this.#readMail());
  }

  #readMail(): void {
    const mail = [...this.#mail];
    this.#mail.clear();
    this.#awaitMail();
    for (const fn of mail) fn();
  }

  #forget(): void {
    requests.delete(this);
    if (newest === this) newest = undefined;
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
      other.#forget();
      for (const onLost of other.#tasks.values()) onLost?.();
    }
    this.#lastCheck = allBeats;
  }
}

/** On Workers, gives the request of the running task, and calls `onLost` from another if it ends before the task. */
export function requestOf(scope: TaskScope, onLost?: () => void): WorkerRequest | undefined {
  if (!isWorkerd) return;
  try {
    if (!newest || newest.isElsewhere) newest = new WorkerRequest();
  } catch {
    // The module is still loading, outside any request.
    return;
  }
  newest.add(scope, onLost);
  return newest;
}

/** Calls `fn` at once, unless it has to go to another request first. */
export function inRequest(request: WorkerRequest | undefined, fn: () => void): void {
  if (request?.isElsewhere) request.post(fn);
  else fn();
}
