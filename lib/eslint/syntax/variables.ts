// From a name to what it stands for, and back, within one file.
import type { TSESLint } from '@typescript-eslint/utils';
import { groupBy, once, perFile } from './memo.js';
import {
  callWith,
  type Fn,
  inner,
  isFunction,
  keyOf,
  type Node,
  outer,
  ownerOfThis,
  type SourceCode,
  type Tree,
} from './nodes.js';
import { nodesIn } from './walk.js';

export type Variable = TSESLint.Scope.Variable;

/** The variable that `name` means at `place`. A global that the file does not declare is none. */
export function lookUp(source: SourceCode, name: string, place: Node): Variable | undefined {
  for (let scope: TSESLint.Scope.Scope | null = source.getScope(place); scope; scope = scope.upper) {
    const variable = scope.set.get(name);
    if (variable?.defs.length) return variable;
  }
}

/** The variable that `node` names, if it is a name. */
export const variableOf = (source: SourceCode, node: Node): Variable | undefined =>
  node.type === 'Identifier' ? lookUp(source, node.name, node) : undefined;

/** The places where a variable is read. */
export const readsOf = once(({ references }: Variable): Node[] =>
  references.filter(each => each.isRead()).map(each => each.identifier),
);

/** Whether a variable keeps the value with which it is declared. */
export const isConstant = once(({ references }: Variable): boolean =>
  references.every(each => each.init || !each.isWrite()),
);

/** Each expression that is assigned to a variable as a whole. */
export function valuesOf({ references }: Variable): Node[] {
  return references.flatMap(({ identifier, writeExpr }) => {
    const { type } = identifier.parent;
    const isWhole = type === 'VariableDeclarator' || type === 'AssignmentExpression';
    return isWhole && writeExpr?.parent === identifier.parent ? [writeExpr] : [];
  });
}

/** The variable that is declared with `node` as its value, or that `node` is assigned to. */
export function variableWith(source: SourceCode, node: Node): Variable | undefined {
  const parent = outer(node).parent!;
  if (parent.type === 'VariableDeclarator' && parent.init === outer(node)) return variableOf(source, parent.id);
  if (parent.type === 'AssignmentExpression' && parent.right === outer(node)) return variableOf(source, parent.left);
}

/** The class or the object literal whose instance `this` is at `place`. */
export function homeAt(place: Node): Tree.ClassBody | Tree.ObjectExpression | undefined {
  const owner = ownerOfThis(place);
  const call = owner && callWith(owner);
  // The form of a converted method: `CPromise.run(function* () {}, { context: this })`.
  const options = call?.arguments[1];
  const context = options?.type === 'ObjectExpression' && options.properties.find(each => keyOf(each) === 'context');
  if (context && context.type === 'Property')
    return context.value.type === 'ThisExpression' ? homeAt(context) : undefined;
  // A wrapper such as `task` passes its `this` on.
  const home = isFunction(owner) ? (call ?? owner).parent.parent : owner?.parent;
  return home?.type === 'ClassBody' || home?.type === 'ObjectExpression' ? home : undefined;
}

/** The members of a class or an object literal. */
export const membersOf = (home: Tree.ClassBody | Tree.ObjectExpression): Node[] =>
  home.type === 'ClassBody' ? home.body : home.properties;

const membersByKey = once((home: Tree.ClassBody | Tree.ObjectExpression) => groupBy(membersOf(home), keyOf));

/** The member that `access` reads, if it is a function or is made by a call. Other members tend to be replaced. */
function memberReadBy(source: SourceCode, access: Tree.MemberExpression, seen: Set<Node>): Node | undefined {
  let object: Node | undefined = follow(source, access.object, seen);
  if (object.type === 'NewExpression') object = follow(source, object.callee, seen);
  if (object.type === 'ThisExpression') object = homeAt(object);
  if (object?.type === 'ClassDeclaration' || object?.type === 'ClassExpression') object = object.body;
  if (!keyOf(access) || (object?.type !== 'ClassBody' && object?.type !== 'ObjectExpression')) return;
  return (membersByKey(object).get(keyOf(access)) ?? [])
    .filter(member => !('kind' in member && /^[gs]et$/.test(member.kind)))
    .flatMap(member => (member as Partial<Tree.PropertyDefinition>).value ?? [])
    .find(value => isFunction(value) || value.type === 'CallExpression');
}

function declaredValueOf(variable: Variable): Node | null | undefined {
  if (!isConstant(variable)) return;
  for (const { type, node, name } of variable.defs) {
    if (type === 'ClassName' || (type === 'FunctionName' && isFunction(node))) return node;
    if (node.type === 'VariableDeclarator' && node.id === name) return node.init;
  }
}

/** What `node` stands for: the value of a constant, a declared function or a method. Otherwise, `node`. */
export function follow(source: SourceCode, wrapped: Node, seen = new Set<Node>()): Node {
  const node = inner(wrapped);
  if (seen.has(node)) return node;
  seen.add(node);
  const variable = variableOf(source, node);
  const value = variable
    ? declaredValueOf(variable)
    : node.type === 'MemberExpression' && memberReadBy(source, node, seen);
  return value ? follow(source, value, seen) : node;
}

/** The function of this file that `node` calls, if it is a call. */
export function calledBy(source: SourceCode, node: Node): Fn | undefined {
  const callee = node.type === 'CallExpression' ? follow(source, node.callee) : undefined;
  return isFunction(callee) ? callee : undefined;
}

const accessesByKey = perFile(source =>
  groupBy(
    nodesIn(source, source.ast).filter(each => each.type === 'MemberExpression'),
    keyOf,
  ),
);

/** Each access in the file to a member of this name. */
export const accessesTo = (source: SourceCode, name: string): Node[] => accessesByKey(source).get(name) ?? [];

const accessesByValue = once((accesses: Node[], source: SourceCode) => groupBy(accesses, each => follow(source, each)));

/** The other places in the file that stand for `node`. It is `follow` the other way round. */
export function mentionsOf(source: SourceCode, node: Node): Node[] {
  const holder = outer(node).parent!;
  const variable =
    node.type === 'FunctionDeclaration'
      ? node.id && source.getDeclaredVariables(node)[0]
      : holder.type === 'VariableDeclarator' && variableWith(source, node);
  if (variable) return readsOf(variable);
  const key = 'value' in holder && holder.value === node && keyOf(holder);
  return key ? (accessesByValue(accessesTo(source, key), source).get(node) ?? []) : [];
}
