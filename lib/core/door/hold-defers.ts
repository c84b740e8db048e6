// Keeps a task from giving back what work outside its tree is still using.
import type { CPromise } from '../../base/types.js';
import { resolveWith } from '../run/resolution.js';
import { endWithInput } from '../settle/end-of-work.js';
import { withOwner } from '../state/current-owner.js';
import { Flag } from '../state/flags.js';
import { afterSettled, ensureRareState } from '../state/node.js';
import { join } from '../state/owning.js';
import { createNode } from '../tree/create-node.js';
import { nodeBehind, type Subject } from './view.js';

/**
 * Calls `ask` just before the first defer of a task. If that gives pending work, the defers wait until it has settled.
 * It must call no user code.
 */
export function holdDefers(task: Subject, ask: () => CPromise<unknown> | undefined): void {
  const node = nodeBehind(task);
  const rare = ensureRareState(node);
  rare.beforeDefers = () => {
    rare.beforeDefers = undefined;
    const work = ask();
    if (!work?.isPending) return false;
    const standIn = withOwner(node, () => createNode(Flag.Shielded, endWithInput));
    ensureRareState(standIn).services = new Set([nodeBehind(work)]);
    join(node, standIn);
    afterSettled(nodeBehind(work), () => resolveWith(standIn, undefined));
    return true;
  };
}
