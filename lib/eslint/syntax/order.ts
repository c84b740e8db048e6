// Which code of a function may run before which.
import { contains, functionAround, type Node, pathUp } from './nodes.js';

const LOOPS = new Set(['DoWhileStatement', 'ForInStatement', 'ForOfStatement', 'ForStatement', 'WhileStatement']);

/** Whether `node` is a loop of any kind. */
export const isLoop = (node: Node): boolean => LOOPS.has(node.type);

function lastStatementOf(node: Node): Node | undefined {
  if (node.type === 'BlockStatement') return node.body.at(-1);
  return node.type === 'SwitchCase' ? node.consequent.at(-1) : node;
}

/** Whether `node` is a `return` or a `throw`, or a block that ends in one. */
export const endsFunction = (node: Node): boolean =>
  /^(Return|Throw)Statement$/.test(lastStatementOf(node)?.type ?? '');

/** Whether the way from `first` ends before it comes out to `fork`. */
const endsBefore = (first: Node, fork: Node): boolean =>
  // A `catch` or a `finally` is reached from anywhere in the `try`.
  fork.type !== 'TryStatement' && pathUp(first, fork).some(endsFunction) && !isCaughtBefore(first, fork);

const isCaughtBefore = (first: Node, fork: Node): boolean =>
  pathUp(first, fork).some(
    each =>
      each.type === 'TryStatement' && each.handler && contains(each.block, first) && !endsFunction(each.handler.body),
  );

function areExclusive(first: Node, second: Node, fork: Node): boolean {
  if (fork.type === 'IfStatement' || fork.type === 'ConditionalExpression')
    return contains(fork.consequent, first) && contains(fork.alternate, second);
  const own = fork.type === 'SwitchStatement' && fork.cases.find(each => contains(each, first));
  return !!own && [own, lastStatementOf(own)].some(each => each && lastStatementOf(each)?.type === 'BreakStatement');
}

/** Whether `node` is in the part of `loop` that runs again and again. */
export function isRepeated(node: Node, loop: Node): boolean {
  const once = 'init' in loop ? loop.init : 'right' in loop ? loop.right : undefined;
  return isLoop(loop) && !contains(once as Node | undefined, node);
}

/** Whether `first` may have run to its end when `second` begins its own work. Both stand in one function. */
export function mayPrecede(first: Node, second: Node): boolean {
  const shared = pathUp(second, functionAround(first)).filter(each => contains(each, first));
  const [fork] = shared;
  const isEarlier = first.range[1] <= second.range[1] && !contains(first, second);
  if (fork && isEarlier && !areExclusive(first, second, fork) && !endsBefore(first, fork)) return true;
  return shared.some(loop => isRepeated(first, loop) && isRepeated(second, loop) && !endsBefore(first, loop));
}
