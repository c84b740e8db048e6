import { check } from '../../../base/check.js';
import { type Inspector, withInspector } from '../../../base/inspector.js';
import { Flag } from '../../../core/state/flags.js';
import type { Node } from '../../../core/state/node.js';
import type { Scope } from '../../../core/state/scope.js';
import { outline } from '../../../core/surface/outline.js';
import { CPromise } from '../../../index.js';
import { describe, type Entry } from './entry.js';
import { drawPage } from './page.js';
import { Places } from './places.js';
import { programs } from './programs.js';

/** A link that belongs to nothing and runs nothing is an `await` or the like, and only its source is of interest. */
function isPlainLink({ flags, parent, firstChild, rareState }: Node): boolean {
  return !!(flags & Flag.Link) && !parent && !firstChild && !rareState?.label;
}

function isWaitedFor({ firstWaiter, rareState }: Node): boolean {
  if (rareState?.clients?.size) return true;
  return !!firstWaiter && (!!(firstWaiter.flags & Flag.Edge) || !isPlainLink(firstWaiter as Node));
}

/** All pending work that has no owner. No list of that is kept, which would cost each task some time. */
function findRoots(inspector: Inspector | undefined): Node[] {
  let running = (CPromise.current() as Scope | undefined)?.node;
  while (running?.parent) running = running.parent;
  const all = [...programs, running, ...(inspector?.instancesOf(CPromise.prototype) ?? [])] as (Node | undefined)[];
  const roots = all.filter(
    (node): node is Node =>
      node?.parent === null && !(node.flags & (Flag.Settled | Flag.Foreign | Flag.Bundle)) && !isPlainLink(node),
  );
  // Those that are waited for stand under their waiters or clients, unless they wait for each other.
  return [...roots.filter(node => programs.has(node) || !isWaitedFor(node)), ...roots];
}

function dump(task: Node | undefined, inspector?: Inspector): string {
  const found = new Map<Node, Entry>();
  const trees: Entry[] = [];
  for (const root of task ? [task] : findRoots(inspector))
    if (!found.has(root)) trees.push(outline(root, describe, found));
  return trees.length ? drawPage(trees, new Places(inspector)) : 'No pending work was found.';
}

/**
 * Draws a task tree with the line at which each task waits, the time left of each limit, and what waits in a shield or
 * under grace. Like siblings are folded into one line. Without `task`, it draws all pending work of the program.
 *
 * @example
 * setTimeout(() => console.error(dumpTree(job)), 10_000).unref();
 */
export function dumpTree(task?: CPromise<unknown>): string {
  check(task === undefined || task instanceof CPromise, 'task', 'a CPromise', task);
  const root = task as Node | undefined;
  return withInspector(inspector => dump(root, inspector)) ?? dump(root);
}
