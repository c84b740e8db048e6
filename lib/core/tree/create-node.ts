import * as grace from '../grace/index.js';
import * as pause from '../pause/index.js';
import { owner } from '../state/current-owner.js';
import { Node, type Resume } from '../state/node.js';
import { observer } from '../state/observer.js';
import { adopt } from '../state/owning.js';
import { handleOf } from '../state/promise.js';

/** Puts a new node under the running owner. */
export function addToOwner(node: Node): Node {
  if (owner !== null) {
    adopt(owner, node);
    grace.afterAdopt(node, owner.flags);
    pause.afterAdopt(node, owner.flags);
  }
  observer.afterCreate?.(handleOf(node));
  return node;
}

/** Makes a pending node that belongs to the running owner. */
export const createNode = (flags: number, resume: Resume): Node => addToOwner(new Node(flags, resume));
