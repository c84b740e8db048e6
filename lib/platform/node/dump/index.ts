import { check } from '../../../base/checks/arguments.js';
import { type Inspector, withInspector } from '../../../base/host/inspector.js';
import { findRoots, type Handle, look, outline } from '../../../core/lowlevel.js';
import { CPromise } from '../../../index.js';
import { heir } from '../request/in-flight.js';
import { entryOf } from './entry.js';
import { drawPage } from './page.js';
import { Places } from './places.js';
import { programs } from './programs.js';

/** A link that belongs to nothing and runs nothing is an `await` or the like, and only its source is of interest. */
function isPlainLink(work: Handle): boolean {
  const view = look(work);
  return view.kind === 'link' && !view.owner && !view.children(1).length && !work.label();
}

function isWaitedFor(work: Handle): boolean {
  return look(work).clients().length > 0 || !look(work).waiters(1).every(isPlainLink);
}

/** All pending work that has no owner. No list of that is kept, which would cost each task some time. */
function allRoots(inspector: Inspector | undefined): Handle[] {
  const scope = CPromise.current();
  const running = scope ? [look(scope).root()] : [];
  const roots = [
    ...programs,
    ...running,
    ...(inspector ? findRoots(prototype => inspector.instancesOf(prototype)) : []),
  ]
    .filter(work => look(work).isRoot)
    .flatMap(work => (work === heir ? look(work).children() : work))
    .filter(work => !isPlainLink(work));
  // Those that are waited for stand under their waiters or clients, unless they wait for each other.
  return [...roots.filter(work => programs.has(work) || !isWaitedFor(work)), ...roots];
}

function dump(task: CPromise<unknown> | undefined, inspector?: Inspector): string {
  const trees = outline(task ? [task] : allRoots(inspector), entryOf);
  return trees.length ? drawPage(trees, new Places(inspector)) : 'No pending work was found.';
}

/**
 * Draws a task tree with the line at which each task waits, the time left of each limit, and what waits in a shield or
 * under grace. Like siblings are folded into one line. Without `task`, it draws all pending work of the program.
 *
 * @example
 * const job = CPromise.from(function* checkout() {
 *   yield* CPromise.delay(10);
 * });
 * setTimeout(() => job.isPending && console.error(dumpTree(job)), 10_000).unref();
 */
export function dumpTree(task?: CPromise<unknown>): string {
  check(task === undefined || task instanceof CPromise, 'task', 'a CPromise', task);
  return withInspector(inspector => dump(task, inspector)) ?? dump(task);
}
