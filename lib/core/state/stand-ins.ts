import type { Node } from './node.js';

/**
 * Thenables that have outlived a waiter, or that can be canceled. A callback cannot be taken off a
 * promise, so all further waiters share one stand-in node, which they can leave.
 */
export const standIns = new WeakMap<object, Node | null>();
