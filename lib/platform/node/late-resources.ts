// A cancel does not wait for the acquire of a `use`, and releases the resource when it comes. An exit would not let it.
import { realTime } from '../../base/clock.js';
import { type Handle, look, observe, reportWarning, whenSettled } from '../../core/lowlevel.js';
import { CPromise, type Steps } from '../../index.js';

interface Acquire {
  /** Its task, unless that had ended by the cancel. */
  task: Handle | undefined;
  canceledAt: number;
}

/** The resources of the whole process whose `use` has been canceled, and that have yet to be released. */
export class LateResources {
  /** By the link that ends with the release. */
  #acquires = new Map<Handle, Acquire>();

  readonly stopWatching = observe({
    afterUse: (_, arrival) => {
      this.#acquires.set(arrival, { task: look(arrival).sources()[0], canceledAt: realTime() });
      whenSettled(arrival, () => this.#acquires.delete(arrival));
    },
  });

  /** Waits for each acquire until `grace` after its cancel, or after `stoppedAt` if that is later. A release has no limit. */
  *waitForAll(grace: number, stoppedAt: number): Steps<void> {
    for (const { task, canceledAt } of this.#acquires.values()) {
      const ms = Math.max(canceledAt, stoppedAt) + grace - realTime();
      if (task?.isPending && ms > 0) yield CPromise.race([CPromise.allSettled([task]), CPromise.delay(ms)]);
    }
    for (const [arrival, { task }] of this.#acquires) if (!task?.isPending) yield arrival;
    const { size } = this.#acquires;
    if (grace && size) {
      const what = size > 1 ? `${size} resources that are` : 'a resource that is';
      reportWarning(`the grace of main (${grace} ms) has run out. It leaves ${what} still being acquired.`);
    }
  }
}
