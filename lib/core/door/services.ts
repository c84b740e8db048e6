// The producer of a stream, and a task group, belong to no task. Yet each works for one, its client, and counts as below
// it: for commits, for the steps of a test, and in stacks and dumps. No cancel, grace, pause or limit goes that way.
import * as commit from '../commit/index.js';
import { Flag } from '../state/flags.js';
import { afterSettled, ensureRareState, type Node } from '../state/node.js';

type Side = 'services' | 'clients';

/** Notes `other` on one side of `node`, and takes `node` off the opposite side of all those when it settles. */
function relate(node: Node, side: Side, opposite: Side, other: Node): void {
  const rare = ensureRareState(node);
  if (!rare[side]) {
    const others = (rare[side] = new Set<Node>());
    afterSettled(node, () => {
      for (const each of others) each.rare![opposite]!.delete(node);
      others.clear();
    });
  }
  rare[side].add(other);
}

/** Makes `service` count as below `client`, until either settles. */
export function serve(service: Node, client: Node): void {
  if ((client.flags | service.flags) & Flag.Settled || client.rare?.services?.has(service)) return;
  relate(client, 'services', 'clients', service);
  relate(service, 'clients', 'services', client);
  commit.afterWait(client, service);
}
