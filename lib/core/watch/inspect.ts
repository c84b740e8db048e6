import { check } from '../../base/check.js';
import type { CPromise } from '../../base/types.js';
import { Flag } from '../state/flags.js';
import { type Group, nameOf, Node } from '../state/node.js';
import { childrenOf, waitsOf } from '../state/relations.js';
import { readProgress } from './progress.js';
import { traces } from './trace.js';

/** A snapshot of one node of a task tree. */
export interface TreeNode {
  /** Its label, or else its function's name, or else its `kind`. */
  name: string;
  /** What it is. */
  kind: 'task' | 'link' | 'delay' | 'promise' | 'all' | 'allSettled' | 'race' | 'any';
  /** How far it has come. `canceling` and `failing` mean that its cleanup is still running. */
  state: 'running' | 'paused' | 'canceling' | 'failing' | 'fulfilled' | 'rejected' | 'canceled';
  /** What it waits for, in words; `null` if nothing. */
  waitingFor: string | null;
  /** From 0 to 1. */
  progress: number;
  /** The pending work that it owns or waits for. Shared work is listed once. */
  children: TreeNode[];
}

function kindOf({ flags, work, rareState }: Node): TreeNode['kind'] {
  if (flags & Flag.Group && work) return (work as Group).policy.name as TreeNode['kind'];
  return flags & Flag.Task ? 'task' : flags & Flag.Link ? 'link' : rareState?.delay ? 'delay' : 'promise';
}

function displayName(node: Node): string {
  return node.flags & Flag.Foreign ? 'a foreign promise' : (nameOf(node) ?? kindOf(node));
}

function stateOf({ flags }: Node): TreeNode['state'] {
  if (flags & Flag.Fulfilled) return 'fulfilled';
  if (flags & Flag.Rejected) return flags & Flag.Canceled ? 'canceled' : 'rejected';
  if (flags & Flag.Stopping) return flags & Flag.Canceled ? 'canceling' : 'failing';
  return flags & Flag.Paused ? 'paused' : 'running';
}

function pendingSources(node: Node): Node[] {
  return [...waitsOf(node)].flatMap(({ source }) => (source && !(source.flags & Flag.Settled) ? [source] : []));
}

function describeWait(node: Node): string | null {
  const { flags } = node;
  if (flags & Flag.Settled || flags & Flag.Running) return null;
  if (flags & Flag.Ended) return flags & Flag.Decided ? 'cleanup' : 'its children';
  if (node.bridge) return 'a foreign promise';
  const held = node.rareState?.grace?.held;
  if (held && [...waitsOf(node)].some(waiter => held.has(waiter))) return 'a foreign promise, under grace';
  const sources = pendingSources(node);
  if (sources.length) return sources.length === 1 ? displayName(sources[0]!) : `${sources.length} inputs`;
  if (flags & (Flag.Queued | Flag.Task) || node.rareState?.isParked) return 'its turn';
  return node.rareState?.delay ? 'a timer' : node.origin ? 'an item' : 'a call of resolve or reject';
}

function snapshot(node: Node): TreeNode {
  return {
    name: displayName(node),
    kind: kindOf(node),
    state: stateOf(node),
    waitingFor: describeWait(node),
    progress: readProgress(node),
    children: [],
  };
}

/**
 * Gives a task tree as plain data. Work stands under what waits for it, or else under its owner.
 *
 * @example
 * const { state, waitingFor, children } = inspectTree(job);
 */
export function inspectTree(task: CPromise<unknown>): TreeNode {
  const root: unknown = task;
  check(root instanceof Node, 'task', 'a CPromise', task);
  const found = new Map([[root, snapshot(root)]]);
  const owners: Node[] = [];

  function addBelow(above: Node, node: Node): boolean {
    if (found.has(node) || node.flags & (Flag.Foreign | Flag.Settled)) return false;
    const entry = snapshot(node);
    found.get(above)!.children.push(entry);
    found.set(node, entry);
    return true;
  }

  function followWaits(start: Node): void {
    const reached = [start];
    for (const node of reached) {
      owners.push(node);
      for (const source of pendingSources(node)) if (addBelow(node, source)) reached.push(source);
    }
  }

  followWaits(root);
  for (const node of owners) {
    for (const isWaitedFor of [false, true]) {
      for (const child of childrenOf(node)) {
        if (!!child.firstWaiter === isWaitedFor && addBelow(node, child)) followWaits(child);
      }
    }
  }
  return found.get(root)!;
}

/**
 * Gives the names of the tasks that an error came up through, innermost first. Tasks with neither a
 * label nor a function name are left out.
 *
 * @example
 * job.catch(error => console.error(error, taskTrace(error).join(' < ')));
 */
export function taskTrace(error: unknown): string[] {
  return [...(traces.get(error as object) ?? [])];
}
