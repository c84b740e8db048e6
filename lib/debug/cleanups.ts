// Notes the cleanup that the user's code has set up, and when that begins.
import { type Handle, look, observe, promiseOf, whenScopeUsed } from '../core/lowlevel.js';
import { Moment } from './moment.js';
import { type Site, siteHere } from './places.js';

/** Only a direct call counts: the defers of our helpers release nothing of the user's. */
const CALL_DEPTH = 4;
const MOST_SITES = 8;

/** The defers and the resources of one task. */
export interface Cleanup {
  /** The latest calls of `defer` and `use`, in the order in which they will be undone. */
  sites: Site[];
  /** The moment at which it began. */
  begun?: Moment;
}

const cleanups = new WeakMap<Handle, Cleanup>();

/** The cleanup of a task, if it has any. */
export const cleanupOf = (task: Handle): Cleanup | undefined => cleanups.get(task);

/** Begins to note it. */
export function noteCleanups(): void {
  for (const method of ['defer', 'use'] as const) {
    whenScopeUsed(method, scope => {
      const task = promiseOf(scope);
      const cleanup = cleanups.get(task) ?? { sites: [] };
      cleanup.sites = [siteHere(CALL_DEPTH), ...cleanup.sites].slice(0, MOST_SITES);
      cleanups.set(task, cleanup);
    });
  }

  observe({
    afterCreate(work) {
      const { owner, isShielded, isSpawned } = look(work);
      const cleanup = isShielded && isSpawned && cleanups.get(owner!);
      if (cleanup) cleanup.begun ??= new Moment();
    },
  });
}
