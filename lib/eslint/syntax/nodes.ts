// The kinds of node that the rules ask about, and the way up from one.
import type { TSESLint, TSESTree } from '@typescript-eslint/utils';

export type { TSESTree as Tree };
export type Node = TSESTree.Node;
export type Call = TSESTree.CallExpression;
export type Fn = TSESTree.FunctionDeclaration | TSESTree.FunctionExpression | TSESTree.ArrowFunctionExpression;
export type SourceCode = Readonly<TSESLint.SourceCode>;

const WRAPPERS = new Set([
  'ChainExpression',
  'TSAsExpression',
  'TSInstantiationExpression',
  'TSNonNullExpression',
  'TSSatisfiesExpression',
  'TSTypeAssertion',
]);

/** Whether `node` is a function with a body. */
export const isFunction = (node: Node | null | undefined): node is Fn =>
  node?.type === 'FunctionDeclaration' ||
  node?.type === 'FunctionExpression' ||
  node?.type === 'ArrowFunctionExpression';

/** Whether `node` is a `function*`, and not an async one. */
export const isGenerator = (node: Node | null | undefined): node is Fn & { generator: true } =>
  isFunction(node) && node.generator && !node.async;

/** `node` without what changes only its type, such as `as` and `!`. */
export const inner = (node: Node): Node =>
  WRAPPERS.has(node.type) ? inner((node as TSESTree.TSAsExpression).expression) : node;

/** `node` with all that changes only its type. */
export const outer = (node: Node): Node => (node.parent && WRAPPERS.has(node.parent.type) ? outer(node.parent) : node);

/** `node` and the nodes around it, from the inside out. It ends before `limit`. */
export function pathUp(node: Node, limit?: Node): Node[] {
  const path: Node[] = [];
  for (let each: Node | undefined = node; each && each !== limit; each = each.parent) path.push(each);
  return path;
}

/** The function in which `node` stands. */
export const functionAround = (node: Node): Fn | undefined => pathUp(node).slice(1).find(isFunction);

/** Whether `part` is `whole`, or stands in it. */
export const contains = (whole: Pick<Node, 'range'> | null | undefined, part: Node): boolean =>
  !!whole && whole.range[0] <= part.range[0] && part.range[1] <= whole.range[1];

/** The name that a member access reads, or that a property or a member of a class has, if it is written out. */
export function keyOf(node: Node): string | undefined {
  const key = node.type === 'MemberExpression' ? node.property : 'key' in node ? node.key : undefined;
  if (key?.type === 'Literal') return String(key.value);
  if (key?.type === 'PrivateIdentifier') return `#${key.name}`;
  return key?.type === 'Identifier' && !(node as TSESTree.Property).computed ? key.name : undefined;
}

/** The name of a variable, or else `keyOf`. */
export const lastNameOf = (node: Node): string | undefined => (node.type === 'Identifier' ? node.name : keyOf(node));

/** The parts of `object.name(…)`. */
export function methodCallOf(node: Node): { object: Node; name: string; args: Node[] } | undefined {
  if (node.type !== 'CallExpression') return;
  const callee = inner(node.callee);
  if (callee.type === 'MemberExpression')
    return { object: callee.object, name: keyOf(callee) ?? '', args: node.arguments };
}

/** The call of which `node` is the callee. */
export function callOf(node: Node): Call | undefined {
  const { parent } = outer(node);
  return parent?.type === 'CallExpression' && parent.callee === outer(node) ? parent : undefined;
}

/** The call of which `node` is an argument. */
export function callWith(node: Node): Call | undefined {
  const { parent } = outer(node);
  return parent?.type === 'CallExpression' && parent.callee !== outer(node) ? parent : undefined;
}

/** The parts of `object.name(…)`, if `node` is one of its arguments. */
export function methodCallWith(node: Node): ReturnType<typeof methodCallOf> {
  const call = callWith(node);
  return call && methodCallOf(call);
}

/** The access that reads a member of `node`. */
export function accessOf(node: Node): TSESTree.MemberExpression | undefined {
  const { parent } = outer(node);
  return parent?.type === 'MemberExpression' && parent.object === outer(node) ? parent : undefined;
}

/** Whether `node` is the left side of an assignment. */
export const isAssignedTo = (node: Node): boolean =>
  node.parent?.type === 'AssignmentExpression' && node.parent.left === node;

/** The `this` parameter that a function declares in TypeScript. */
export const thisParameterOf = ({ params: [first] }: Fn): TSESTree.Identifier | undefined =>
  first?.type === 'Identifier' && first.name === 'this' ? first : undefined;

/** The parameters that take arguments. */
export const parametersOf = (fn: Fn): Node[] => fn.params.slice(thisParameterOf(fn) ? 1 : 0);

/** The function or the member of a class that gives `node` its `this`. */
export function ownerOfThis(node: Node): Node | undefined {
  const givesThis = ({ type, parent }: Node, child: Node): boolean =>
    type === 'FunctionDeclaration' ||
    type === 'FunctionExpression' ||
    (parent?.type === 'ClassBody' && (child.parent as Partial<TSESTree.PropertyDefinition>).key !== child);
  return pathUp(node).find(each => each.parent && givesThis(each.parent, each))?.parent;
}

/** The function that a `yield` or an `await` at `node` would suspend. A parameter and a field of a class have none. */
export function suspendedAt(node: Node): Fn | undefined {
  const fn = functionAround(node);
  const isOwnScope = (each: Node): boolean =>
    each.type === 'StaticBlock' ||
    (each.parent?.type === 'ClassBody' && contains((each as TSESTree.PropertyDefinition).value, node));
  return fn && contains(fn.body, node) && !pathUp(node, fn).some(isOwnScope) ? fn : undefined;
}
