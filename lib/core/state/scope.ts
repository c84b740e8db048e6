import type { TaskScope } from '../../base/types.js';
import type { Node } from './node.js';

/** What user code sees of its node. surface/scope-members.ts gives it its members. */
export class Scope {
  /** For a defer or a release, the work that it cleans up after, whose `outcome` it has. */
  declare subject?: Node;

  constructor(public node: Node) {}
}

/** The scope of a node, made on first use. */
export const scopeOf = (node: Node): TaskScope => (node.scope ??= new Scope(node)) as object as TaskScope;
