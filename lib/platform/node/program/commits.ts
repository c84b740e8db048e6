// The commits of the process, in whatever tree, since an exit must not come in the middle of one.
import { Queue } from '../../../base/queue.js';
import { type Handle, look, observe, whenSettled } from '../../../core/lowlevel.js';
import type { CPromise, Steps } from '../../../index.js';
import { endOf, waitForAll } from './waiting.js';

const pending = new Queue<Handle>();
let refusal: string | undefined;

// From the load on, since a commit may be older than the call of `main`.
observe({
  beforeCommit(work) {
    if (refusal && !look(work).isInCommit()) return void work.cancel(refusal);
    const entry = pending.push(work);
    whenSettled(work, () => pending.remove(entry));
  },
});

export const isCommitting = (): boolean => pending.size > 0;

/** The end of each commit that is pending. */
export const endsOfCommits = (): CPromise<void>[] => Array.from(pending, endOf);

/**
 * Waits until no commit is pending, and lets none start after that. A timer could keep that off for ever, so new ones
 * are refused as soon as those of now have ended. Not before: one that follows an `await` may be a part of those.
 */
export function* finishCommits(reason: string): Steps<void> {
  if (isCommitting()) yield endsOfCommits();
  refusal = reason;
  yield* waitForAll(endsOfCommits);
}
