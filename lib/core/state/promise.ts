// The object that a user holds. A node stays inside the core: `promiseFor` makes a promise where work goes out, and
// `nodeIn` finds the node of one that comes in. A node does not know its promise, so one that nobody keeps is garbage.
import type { CPromise } from '../../base/types.js';
import { ensureRareState, type Handle, type Node } from './node.js';

/** The instances of `CPromise`. surface/class.ts gives them their members. */
export class ThinPromise {
  readonly #node: Node;

  constructor(node: Node) {
    this.#node = node;
  }

  static nodeOfPromise(this: void, promise: object): Node {
    return (promise as ThinPromise).#node;
  }

  static nodeIn(this: void, value: unknown): Node | undefined {
    // `instanceof` comes first, since it stays fast for values of many shapes, and `in` does not.
    return value instanceof ThinPromise && #node in value ? value.#node : undefined;
  }
}

/** The node of a `CPromise`. It throws a `TypeError` for anything else. */
export const { nodeOfPromise } = ThinPromise;

/** The node of `value`, if that is a `CPromise`. */
export const { nodeIn } = ThinPromise;

/** Makes a promise for a node. */
export const promiseFor = (node: Node): CPromise<unknown> => new ThinPromise(node) as object as CPromise<unknown>;

/** The one promise by which helpers and tools know a node, made on first use. */
export const handleOf = (node: Node): Handle => (ensureRareState(node).handle ??= promiseFor(node) as Handle);
