// The way down from a node.
import {
  callOf,
  type Fn,
  functionAround,
  isFunction,
  methodCallWith,
  type Node,
  ownerOfThis,
  type SourceCode,
} from './nodes.js';

type Of<Type extends string> = Node extends infer Each
  ? Each extends Node
    ? `${Each['type']}` extends Type
      ? Each
      : never
    : never
  : never;

/** The nodes directly below `node`. */
function childrenOf(source: SourceCode, node: Node): Node[] {
  const fields = node as unknown as Record<string, Node | (Node | null)[] | null | undefined>;
  return (source.visitorKeys[node.type] ?? []).flatMap(key => fields[key] ?? []).filter(child => !!child);
}

/** `root` and the nodes below it. It looks into only those that `enters` allows. */
export function nodesIn(source: SourceCode, root: Node, enters: (node: Node) => boolean = () => true): Node[] {
  const found = [root];
  for (const node of found) if (enters(node)) for (const child of childrenOf(source, node)) found.push(child);
  return found;
}

/** The nodes of one type in `root`, but not those in a function there. */
export function ownNodes<Type extends `${Node['type']}`>(source: SourceCode, root: Node, type: Type): Of<Type>[] {
  return nodesIn(source, root, node => !isFunction(node)).filter(node => node.type === type) as Of<Type>[];
}

/** The expressions that a function returns. */
export const resultsOf = (source: SourceCode, { body }: Fn): Node[] =>
  body.type === 'BlockStatement'
    ? ownNodes(source, body, 'ReturnStatement').flatMap(each => each.argument ?? [])
    : [body];

const ARRAY_METHODS = new Set(['map', 'flatMap', 'forEach', 'filter', 'reduce']);

/** Whether `fn` runs where it is written: it is called at once, or by a method of an array. */
export const runsInPlace = (fn: Fn): boolean => !!callOf(fn) || ARRAY_METHODS.has(methodCallWith(fn)?.name ?? '');

/** The function whose code `node` is a part of. A callback that runs in place does not count as one of its own. */
export function hostOf(node: Node): Fn | undefined {
  const fn = functionAround(node);
  return fn && !fn.async && !fn.generator && runsInPlace(fn) ? hostOf(fn) : fn;
}

/** The nodes in `parts` of `fn` that share its `this`, `super` and `arguments`. Those in an arrow function do. */
export function nodesSharingThis(source: SourceCode, fn: Fn, parts: Node[] = [fn.body]): Node[] {
  const owner = fn.type === 'ArrowFunctionExpression' ? ownerOfThis(fn) : fn;
  const mayShare = ({ type }: Node): boolean => type !== 'FunctionDeclaration' && type !== 'FunctionExpression';
  return parts.flatMap(part => nodesIn(source, part, mayShare)).filter(node => ownerOfThis(node) === owner);
}

/** Each `this` that is the one of `fn`. */
export function thisUsesOf(source: SourceCode, fn: Fn, parts?: Node[]): Node[] {
  const isThis = (node: Node): boolean =>
    node.type === 'ThisExpression' || (node.type === 'JSXIdentifier' && node.name === 'this');
  return nodesSharingThis(source, fn, parts).filter(isThis);
}
