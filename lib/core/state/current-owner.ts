import type { Node } from './node.js';

/** The node whose user code is running. It owns every CPromise that is created meanwhile. */
export let owner: Node | null = null;

/** Makes `node` the owner, and gives the previous one, which the caller must put back. */
export function swapOwner(node: Node | null): Node | null {
  const previous = owner;
  owner = node;
  return previous;
}

/** Calls `fn` with `node` as the owner of what it starts. */
export function withOwner<R>(node: Node | null, fn: () => R): R {
  const previous = swapOwner(node);
  try {
    return fn();
  } finally {
    owner = previous;
  }
}
