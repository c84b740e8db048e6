// Notes where pending work was started, and the `yield*` at which each task waits.
import { attempt } from '../base/host/globals.js';
import { realSetTimeout } from '../base/time/clock.js';
import { describe, type Handle, look, observe, whenSettled } from '../core/lowlevel.js';
import { keepOnlyText, type Site, siteHere } from './places.js';

// How many frames of ours may stand between a hook and the user's call.
const START_DEPTH = 15;
const YIELD_DEPTH = 6;

/** Work that a helper starts has no frame of the user's, so that of this many owners stands in. */
const MOST_OWNERS = 4;

// Most work settles before its site has to be read. That of the rest is read by and by, so that it keeps nothing alive.
const READ_EVERY_MS = 1000;
const MOST_READ_AT_ONCE = 1000;

const unread = new Set<Handle>();
let isReadingDue = false;

const starts = new WeakMap<Handle, readonly Site[]>();
const yields = new WeakMap<Handle, Site | undefined>();
const iterators = new WeakMap<object, Site>();

/** Where pending work was started, and then its owners. */
export const startOf = (work: Handle): readonly Site[] => starts.get(work) ?? [];

/** The `yield*` at which a task waits, or at which it was thrown its cancel. A plain `yield` has none. */
export const yieldOf = (task: Handle): Site | undefined => yields.get(task);

/** Where the iterator of a `yield*` was made. */
export const siteOfIterator = (iterator: object): Site | undefined => iterators.get(iterator);

function readSomeSoon(): void {
  if (isReadingDue || !unread.size) return;
  isReadingDue = true;
  // A Worker has no timers outside a request, and a browser's cannot be unreferenced.
  attempt(() => realSetTimeout(readSome, READ_EVERY_MS).unref?.());
}

function readSome(): void {
  let left = MOST_READ_AT_ONCE;
  for (const work of unread) {
    if (!left--) break;
    unread.delete(work);
    startOf(work).forEach(keepOnlyText);
  }
  isReadingDue = false;
  readSomeSoon();
}

/** Begins to note them. */
export function noteSites(): void {
  observe({
    afterCreate(work) {
      const { owner } = look(work);
      starts.set(work, [siteHere(START_DEPTH), ...(owner ? startOf(owner).slice(0, MOST_OWNERS) : [])]);
      whenSettled(work, () => {
        for (const each of [starts, yields, unread]) each.delete(work);
      });
      unread.add(work);
      readSomeSoon();
    },
    beforeYield(iterator) {
      iterators.set(iterator, siteHere(YIELD_DEPTH));
    },
    afterYield(task, result) {
      if (!task.isCanceled || !describe(task).hasCancelThrown) yields.set(task, iterators.get(result));
    },
  });
}
