// Which code is cleanup: a `finally`, and a `catch` that always ends in a `throw`.
import { contains, functionAround, type Node, pathUp, type Tree } from '../syntax/nodes.js';
import { isLoop } from '../syntax/order.js';
import { ownNodes } from '../syntax/walk.js';
import { type File, remembered } from './file.js';

/** What `node` throws, if it is a `throw`, or the `return` of a rejected promise. */
function thrownBy(file: File, node: Node): Node | undefined {
  if (node.type === 'ThrowStatement') return node.argument;
  const result = node.type === 'ReturnStatement' ? node.argument : undefined;
  const isRejection =
    result?.type === 'CallExpression' && /^(global\.Promise|cpromise)\.reject$/.test(file.nameOf(result.callee) ?? '');
  return isRejection ? result.arguments[0] : undefined;
}

/** Whether a `break` or a `continue` in `code` leads out of it. */
function jumpsOutOf({ source }: File, code: Node): boolean {
  const isTarget = (jump: Tree.BreakStatement | Tree.ContinueStatement, around: Node): boolean =>
    jump.label
      ? around.type === 'LabeledStatement' && around.label.name === jump.label.name
      : isLoop(around) || (around.type === 'SwitchStatement' && jump.type === 'BreakStatement');
  return [...ownNodes(source, code, 'BreakStatement'), ...ownNodes(source, code, 'ContinueStatement')].some(
    jump => !pathUp(jump, code).some(around => isTarget(jump, around)),
  );
}

/** Whether each way that comes to the end of `node` has met a `throw`. */
function endsInThrow(file: File, node: Node | null): boolean {
  switch (node?.type) {
    case 'BlockStatement':
      return node.body.some(each => endsInThrow(file, each));
    case 'IfStatement':
      return endsInThrow(file, node.consequent) && endsInThrow(file, node.alternate);
    case 'TryStatement':
      return (
        endsInThrow(file, node.finalizer) ||
        (endsInThrow(file, node.block) && (!node.handler || endsInThrow(file, node.handler.body)))
      );
    case 'SwitchStatement':
      return (
        node.cases.some(each => !each.test) &&
        node.cases.at(-1)!.consequent.some(each => endsInThrow(file, each)) &&
        !node.cases.some(each => jumpsOutOf(file, each))
      );
    default:
      return !!node && !!thrownBy(file, node);
  }
}

/** Whether `block` is left only by an error. */
export const alwaysThrows = remembered(
  (file, block: Node): boolean =>
    endsInThrow(file, block) &&
    !jumpsOutOf(file, block) &&
    ownNodes(file.source, block, 'ReturnStatement').every(each => thrownBy(file, each)),
);

/** Whether `block` always ends by throwing the variable `error`, and not some other error. */
export function alwaysRethrows(file: File, block: Node, error: Node | null | undefined): boolean {
  const { source } = file;
  const ends = [...ownNodes(source, block, 'ThrowStatement'), ...ownNodes(source, block, 'ReturnStatement')];
  const isSame = (end: Node): boolean => source.getText(thrownBy(file, end)) === (error as Tree.Identifier).name;
  return !!error && !!alwaysThrows(file, block) && ends.every(isSame);
}

/** Whether `node` is a block of a `try` statement that cleans up. */
export function isCleanupBlock(file: File, node: Node): boolean {
  const { parent } = node;
  if (parent?.type === 'TryStatement') return parent.finalizer === node;
  return parent?.type === 'CatchClause' && contains(parent.body, node) && !!alwaysThrows(file, node);
}

/** The blocks of cleanup in which `node` stands, within the function around it. */
export const cleanupAround = (file: File, node: Node): Node[] =>
  pathUp(node, functionAround(node)).filter(each => isCleanupBlock(file, each));
