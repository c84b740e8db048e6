// How the generator reaches the `this`, `super` and `arguments` of the function around it.
import { isTested } from '../syntax/fate.js';
import {
  accessOf,
  callOf,
  contains,
  type Fn,
  isAssignedTo,
  keyOf,
  type Node,
  type SourceCode,
  type Tree,
} from '../syntax/nodes.js';
import { homeAt, variableOf } from '../syntax/variables.js';
import { nodesIn, nodesSharingThis, thisUsesOf } from '../syntax/walk.js';
import type { Rewrite } from './rewrite.js';

/** Whether `node` uses nothing that only the generator has: the body of `fn`, and perhaps a parameter that is not plain. */
function isKnownOutside(source: SourceCode, fn: Fn, node: Node): boolean {
  const isLocal = (each: Node): boolean =>
    !!variableOf(source, each)?.defs.some(({ name }) => contains(fn, name as Node) && name.parent !== fn);
  return !nodesIn(source, node).some(each => isLocal(each) || each.type === 'AwaitExpression' || each.type === 'Super');
}

/** Whether a binding can stand for this `super`: it reads, calls or plainly assigns a member. */
export function canBind(source: SourceCode, fn: Fn, node: Tree.Super): boolean {
  const access = accessOf(node);
  if (!access || (access.computed && !isKnownOutside(source, fn, access.property))) return false;
  const { parent } = access;
  if (isAssignedTo(access)) return (parent as Tree.AssignmentExpression).operator === '=';
  const isTarget =
    ('left' in parent && parent.left === access && !/^(Binary|Logical)/.test(parent.type)) ||
    parent.parent?.type === 'ObjectPattern';
  return !isTarget && !/^(UpdateExpression|ArrayPattern|RestElement|TaggedTemplateExpression)$/.test(parent.type);
}

/** The bindings that the function has to declare before its generator. */
export class OuterBindings {
  /** Whether the generator is to get the function's `this` as its own. */
  readonly passesThis: boolean;
  private readonly names = new Map<string, string>();

  /** `parts` are those of the function that move into the generator. */
  constructor(
    private readonly rewrite: Rewrite,
    parts: Node[],
  ) {
    const { file, fn } = rewrite;
    for (const node of nodesSharingThis(file.source, fn, parts)) {
      if (node.type === 'Super') this.bindSuper(accessOf(node)!);
      else if (node.type === 'Identifier' && node.name === 'arguments') this.bindArguments(node);
    }
    const uses = thisUsesOf(file.source, fn, parts);
    // TypeScript does not infer the `this` of a function for the defaults of its parameters.
    const isTyped = !file.isTypeScript || uses.every(use => contains(fn.body, use));
    this.passesThis = uses.length > 0 && isTyped && needsObject(uses);
    for (const use of this.passesThis ? [] : uses) this.replace(use, 'self', 'this');
  }

  get statements(): string[] {
    return [...this.names].map(([value, name]) => `const ${name} = ${value};`);
  }

  private nameFor(base: string, value: string): string {
    if (!this.names.has(value)) this.names.set(value, this.rewrite.newName(base));
    return this.names.get(value)!;
  }

  private replace(node: Node, base: string, value: string, suffix = ''): void {
    const name = this.nameFor(base, value);
    this.rewrite.replace(node, () => name + suffix);
  }

  private bindArguments(node: Tree.Identifier): void {
    const { parent } = node;
    if (parent.type === 'Property' && parent.shorthand) {
      const name = this.nameFor('args', 'arguments');
      this.rewrite.replace(parent, () => `arguments: ${name}`);
    } else if (keyOf(parent) !== 'arguments' || accessOf(node) || (parent as Tree.Property).value === node)
      this.replace(node, 'args', 'arguments');
  }

  private bindSuper(access: Tree.MemberExpression): void {
    const { file } = this.rewrite;
    const text = file.source.getText(access);
    const key = /^[a-z]\w*$/i.test(keyOf(access) ?? '') ? keyOf(access)! : 'member';
    const base = `super${key[0]!.toUpperCase()}${key.slice(1)}`;
    const call = callOf(access);
    if (isAssignedTo(access)) {
      const assignment = access.parent as Tree.AssignmentExpression;
      const type = file.isTypeScript ? `: ${access.computed ? 'any' : `typeof this.${keyOf(access)}`}` : '';
      const name = this.nameFor(`setS${base.slice(1)}`, `(newValue${type}) => (${text} = newValue)`);
      const [, afterOperator] = file.source.getTokenAfter(access, token => token.value === '=')!.range;
      this.rewrite.replace(
        assignment,
        () => `${name}(${this.rewrite.textOf([afterOperator, assignment.range[1]]).trimStart()})`,
      );
    } else if (!call) this.replace(access, base, `() => ${text}`, '()');
    else if (call.optional || access.parent !== call || access.computed)
      this.replace(access, base, `() => ${text}?.bind(this)`, '()');
    // TypeScript has checked that the method is there, and `bind` keeps its overloads.
    else this.replace(access, base, file.isTypeScript ? `${text}.bind(this)` : `(...args) => ${text}(...args)`);
  }
}

/** Whether the function would fail without an object as `this`. If not, it must not get the scope in the place of none. */
function needsObject(uses: Node[]): boolean {
  const readsMember = (use: Node): boolean => use.type !== 'ThisExpression' || accessOf(use)?.optional === false;
  const isInClass = homeAt(uses[0]!)?.type === 'ClassBody';
  const mayBeHandedOn = (use: Node): boolean =>
    isInClass && !accessOf(use) && !isTested(use) && !/^(Binary|Unary)/.test(use.parent!.type);
  return uses.some(readsMember) && uses.every(use => readsMember(use) || mayBeHandedOn(use));
}
