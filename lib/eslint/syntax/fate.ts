// What becomes of the value of an expression.
import { type Fn, functionAround, type Node, outer } from './nodes.js';

/** The largest expression whose value may be that of `node`, as `a ? node : b` and `a ?? node` are. */
export function carrierOf(start: Node): Node {
  const node = outer(start);
  const parent = node.parent!;
  const isPassedOn =
    (parent.type === 'ConditionalExpression' && parent.test !== node) ||
    (parent.type === 'LogicalExpression' && (parent.right === node || parent.operator !== '&&')) ||
    (parent.type === 'SequenceExpression' && parent.expressions.at(-1) === node);
  return isPassedOn ? carrierOf(parent) : node;
}

/** The expressions of which one gives `node` its value. It is `carrierOf` the other way round. */
export function branchesOf(node: Node): Node[] {
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate];
  if (node.type === 'LogicalExpression') return node.operator === '&&' ? [node.right] : [node.left, node.right];
  return node.type === 'SequenceExpression' ? node.expressions.slice(-1) : [];
}

/** Whether nothing takes the value of `start`. */
export function isDropped(start: Node): boolean {
  const node = carrierOf(start);
  const parent = node.parent!;
  return (
    parent.type === 'ExpressionStatement' ||
    parent.type === 'SequenceExpression' ||
    (parent.type === 'UnaryExpression' && parent.operator === 'void') ||
    (parent.type === 'ForStatement' && parent.test !== node)
  );
}

/** Whether the value of `start` is taken as true or false. */
export function isTested(start: Node): boolean {
  return [outer(start), carrierOf(start)].some(node => {
    const parent = node.parent!;
    return (
      ('test' in parent && parent.test === node) ||
      (parent.type === 'UnaryExpression' && parent.operator === '!') ||
      (parent.type === 'LogicalExpression' && parent.left === node)
    );
  });
}

/** The function that returns the value of `start`. */
export function returnerOf(start: Node): Fn | undefined {
  const node = carrierOf(start);
  const parent = node.parent!;
  const isResult =
    parent.type === 'ReturnStatement' || (parent.type === 'ArrowFunctionExpression' && parent.body === node);
  return isResult ? functionAround(node) : undefined;
}
