import type { TaskScope } from '../../base/types.js';
import type { Node } from './node.js';

/** What user code sees of its node. surface/scope-members.ts gives it its members. */
export class Scope {
  node: Node;

  constructor(node: Node) {
    this.node = node;
  }
}

/** The scope of a defer or a release, whose `outcome` is that of the work that it cleans up after. */
export class CleanupScope extends Scope {
  subject: Node;

  constructor(node: Node, subject: Node) {
    super(node);
    this.subject = subject;
  }
}

/** The scope of a node, made on first use. */
export function scopeOf(node: Node): TaskScope {
  return (node.scope ??= new Scope(node)) as TaskScope;
}
