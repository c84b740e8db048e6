import { abortWith } from '../../base/cancels/abort.js';
import { nextMicrotask } from '../../base/host/globals.js';
import { type CPromise, E_REASON_UNMOUNTED } from '../../index.js';

/**
 * Keeps work from doubling when a component that was hidden mounts again, and starts it once more. A wrapper's
 * mount effects run right after its child's, so what has started just before them is what the child's started.
 */
export class Remounts {
  #justStarted: [name: string, task: CPromise<unknown>][] = [];
  #controllers = new Map<string, AbortController>();

  noteStart(name: string, task: CPromise<unknown>): void {
    if (this.#justStarted.push([name, task]) === 1) nextMicrotask(() => (this.#justStarted = []));
  }

  /** Cancels the calls of an earlier mount that this one has made again. */
  noteMount(phase: 'layout' | 'passive'): void {
    const started = this.#justStarted.splice(0).map(([name, task]) => [`${phase} ${name}`, task] as const);
    for (const key of new Set(started.map(([key]) => key))) {
      const earlier = this.#controllers.get(key);
      if (earlier) abortWith(earlier, E_REASON_UNMOUNTED);
      this.#controllers.set(key, new AbortController());
    }
    for (const [key, task] of started) task.listen(this.#controllers.get(key)!.signal);
  }
}
