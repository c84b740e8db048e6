import type { TaskScope } from '../../base/types.js';
import type { Node } from './node.js';

/** What user code sees of its node. surface/scope-members.ts gives it its members. */
export class Scope {
  readonly #node: Node;
  readonly #subject: Node | undefined;

  constructor(node: Node, subject?: Node) {
    this.#node = node;
    this.#subject = subject;
  }

  static nodeOfScope(this: void, scope: object): Node {
    return (scope as Scope).#node;
  }

  static subjectOf(this: void, { scope }: Node): Node | undefined {
    return scope ? (scope as Scope).#subject : undefined;
  }
}

/** The node that a scope belongs to. */
export const { nodeOfScope } = Scope;

/** For a defer or a release, the work that it cleans up after, whose `outcome` it has. */
export const { subjectOf } = Scope;

/** The scope of a node, made on first use. */
export const scopeOf = (node: Node): TaskScope => (node.scope ??= new Scope(node)) as TaskScope;
