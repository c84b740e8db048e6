// The producer of a stream, and a task group, belong to no task. Yet each works for one, its client, and counts as below
// it: for commits, for the steps of a test, and in stacks and dumps. No cancel, grace, pause or limit goes that way.
import * as commit from '../commit/index.js';
import { Flag } from '../state/flags.js';
import { ensureRareState, type Node } from '../state/node.js';
import type { Scope } from '../state/scope.js';

type Side = 'services' | 'clients';

/** Notes `other` on one side of `node`, and takes `node` off the opposite side of all those when it settles. */
function relate(node: Node, side: Side, opposite: Side, other: Node): void {
  const rareState = ensureRareState(node);
  if (!rareState[side]) {
    const others = (rareState[side] = new Set<Node>());
    (rareState.onSettled ??= []).push(() => {
      for (const each of others) each.rareState![opposite]!.delete(node);
      others.clear();
    });
  }
  rareState[side].add(other);
}

/** Makes the work of the scope `served` count as below the first of the `scopes` that is pending, until either settles. */
export function countAsBelow(served: object, ...scopes: (object | undefined)[]): void {
  const service = (served as Scope).node;
  const client = (scopes as (Scope | undefined)[]).find(each => each && !(each.node.flags & Flag.Settled))?.node;
  if (!client || service.flags & Flag.Settled || client.rareState?.services?.has(service)) return;
  relate(client, 'services', 'clients', service);
  relate(service, 'clients', 'services', client);
  commit.afterWait(client, service);
}

/** Has stacks and dumps show the work of the scope `served` below a promise that waits for it, and no more than that. */
export function showAsBelow(served: object, promise: object): void {
  ensureRareState(promise as Node).services = new Set([(served as Scope).node]);
}
