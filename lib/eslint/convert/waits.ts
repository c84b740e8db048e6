// What an `await` becomes.
import type { Types } from '../analysis/checker.js';
import type { File } from '../analysis/file.js';
import { isCallOfMaker } from '../analysis/promises.js';
import { yieldInPlaceOf } from '../fixes/text.js';
import { inner, type Node, type SourceCode, type Tree } from '../syntax/nodes.js';
import { isConstant, readsOf, variableOf } from '../syntax/variables.js';
import { nodesIn, ownNodes } from '../syntax/walk.js';
import type { Rewrite } from './rewrite.js';
import { needsShield } from './shields.js';

/** Whether `node` is sure to be a thenable, and no array or generator, which `wait` would run as work. */
function isThenable(file: File, node: Node): boolean {
  if (isCallOfMaker(file, node) || node.type === 'ImportExpression') return true;
  if (node.type === 'NewExpression' && file.nameOf(node.callee) === 'global.Promise') return true;
  const { types } = file;
  if (types)
    return types.partsOf(types.of(node)).every(part => {
      const then = part.getProperty('then');
      return then && types.checker.getTypeOfSymbol(then).getCallSignatures().length && !part.getProperty('next');
    });
  return (
    node.type === 'CallExpression' &&
    /^global\.Promise\.(all|allSettled|any|race|reject|resolve)$/.test(file.nameOf(node.callee) ?? '')
  );
}

/** Whether the type of `node` comes from a test or an assignment, which TypeScript forgets inside a function. */
function isNarrowed(source: SourceCode, types: Types, node: Node): boolean {
  const variable = variableOf(source, node);
  const mayChange = variable
    ? !isConstant(variable) && readsOf(variable).includes(node)
    : node.type === 'MemberExpression';
  const declared = mayChange && types.declaredOf(node);
  if (!declared) return false;
  return types.isAny(declared)
    ? !types.isAny(types.of(node))
    : !types.checker.isTypeAssignableTo(declared, types.of(node));
}

function canMoveIntoArrow({ source, types, isTypeScript }: File, operand: Node): boolean {
  if (ownNodes(source, operand, 'AwaitExpression').length) return false;
  return !types || !isTypeScript || !nodesIn(source, operand).some(node => isNarrowed(source, types, node));
}

/** The wait at `place` for `value`, which may be anything that `await` takes. */
export function waitForValue(rewrite: Rewrite, place: Node, value: string): string {
  const taker = needsShield(rewrite.file, place)
    ? `${rewrite.imports.nameAt(place, 'CPromise')}.shield`
    : rewrite.imports.nameAt(place, 'wait');
  return `yield* ${taker}(${rewrite.globalAt(place, 'Promise')}.resolve(${value}))`;
}

function waitFor(rewrite: Rewrite, node: Tree.AwaitExpression): string {
  const { file, imports } = rewrite;
  const { argument } = node;
  const text = rewrite.textOf([node.range[0] + 'await'.length, node.range[1]]).trimStart();
  const isSafe = isThenable(file, argument);
  if (!needsShield(file, node)) {
    if (!isSafe) return waitForValue(rewrite, node, text);
    // A method that is typed as giving a CPromise may be overridden by one that is still async.
    return isCallOfMaker(file, argument) ? `yield* ${text}` : `yield* ${imports.nameAt(node, 'wait')}(${text})`;
  }
  const promise = isSafe ? text : `${rewrite.globalAt(node, 'Promise')}.resolve(${text})`;
  // What starts inside the shield is out of a cancel's reach, even if a native promise hides it.
  const startsInside = inner(argument).type !== 'Identifier' && canMoveIntoArrow(file, argument);
  return `yield* ${imports.nameAt(node, 'CPromise')}.shield(${startsInside ? '() => ' : ''}${promise})`;
}

/** Replaces each `await` of the function. */
export function convertAwaits(rewrite: Rewrite): void {
  const { source } = rewrite.file;
  for (const node of ownNodes(source, rewrite.fn.body, 'AwaitExpression'))
    rewrite.replace(node, () => yieldInPlaceOf(source, node, waitFor(rewrite, node)));
}
