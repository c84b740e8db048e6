import type { Node } from './node.js';

/** How `cpromise/testing` hears what a tree does. The members are set only while it watches. */
export interface Observer {
  /** While it is set, no warning is held back as a repeat. */
  afterYield: ((task: Node) => void) | undefined;
  /** Gets the promise of a `use` that was canceled, and a link that ends when its resource is in hand or has been released. */
  afterUse: ((promise: Node, arrival: Node) => void) | undefined;
  /** Gets each error that work fails with, at each level that it passes. */
  afterFailure: ((error: unknown) => void) | undefined;
}

/** The key under which each `CPromise` has the observer, for the entry that is bundled by itself. */
export const OBSERVER = Symbol.for('cpromise.observer');
