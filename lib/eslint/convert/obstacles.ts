// What keeps a function from being converted, because it would mean something else as a task.
import type { File } from '../analysis/file.js';
import { placesOf } from '../analysis/work.js';
import { once } from '../syntax/memo.js';
import { callOf, type Fn, isFunction, type Node, ownerOfThis, pathUp, type SourceCode } from '../syntax/nodes.js';
import { variableOf } from '../syntax/variables.js';
import { nodesSharingThis, ownNodes, thisUsesOf } from '../syntax/walk.js';
import { canBind } from './outer-bindings.js';
import { movedParametersOf } from './parameters.js';
import { entersStore, isInspected, isSentAsText } from './uses.js';

/** The message for each reason to leave a function as it is. */
export const OBSTACLES = {
  generator:
    'An async generator is not converted. Leave it, since a task can read it with `forEach` or `iterate`, or rewrite it with `produce`.',
  using: 'A function with `await using` is not converted. Replace that with `use` of the scope, by hand.',
  server:
    "A function under a directive such as 'use server' or 'worklet' has to stay async. Move its body into a task, and await that.",
  promisified:
    '`promisify` would pass this function a callback if it were not async. Wrap it in `task` instead, and convert again.',
  elsewhere:
    'This function is taken as text, or runs apart from its file, where it could not reach `CPromise`. Leave it.',
  inspected: 'Something depends on this being an async function. Move its body into a task, and await that.',
  store:
    'A task would lose the store that this function enters with `enterWith` or `withScope`. Use `run` of the storage, and convert again.',
  parameter:
    'A parameter that can fail cannot be moved into the generator. Give it a type, or take it apart in the body, and convert again.',
  unreachable:
    'A generator cannot reach this use of `super`, `new.target` or `eval`, or a `this` before `super()`. Move it into a function of its own, and convert again.',
  redeclared:
    'A `var` has the name of a parameter, and would lose its value in a generator. Drop the `var`, and convert again.',
  sloppy: "Outside strict mode this would mean something else as a task. Add 'use strict', and convert again.",
};

const hasFrameworkDirective = once(
  (block: Node): boolean =>
    (block.type === 'Program' || block.type === 'BlockStatement') &&
    block.body.some(
      each => 'directive' in each && /^(use (server|cache|step|workflow)|worklet)/.test(each.directive ?? ''),
    ),
);

/** The `this` of an arrow function would be read at its call, which may come before it is there. */
function mayPrecedeSuper(source: SourceCode, fn: Fn): boolean {
  const owner = fn.type === 'ArrowFunctionExpression' ? ownerOfThis(fn) : undefined;
  if (!isFunction(owner) || !('kind' in owner.parent && owner.parent.kind === 'constructor')) return false;
  return endOfSuperCall(owner, source) > fn.range[0];
}

const endOfSuperCall = once((constructor: Fn, source: SourceCode): number =>
  Math.max(0, ...ownNodes(source, constructor.body, 'Super').map(each => callOf(each)?.range[1] ?? 0)),
);

function isOutOfReach({ source }: File, fn: Fn, parts: Node[]): boolean {
  const isLost = (node: Node): boolean =>
    node.type === 'Super'
      ? !canBind(source, fn, node)
      : node.type === 'MetaProperty'
        ? node.meta.name === 'new'
        : node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'eval';
  return (
    nodesSharingThis(source, fn, parts).some(isLost) ||
    (mayPrecedeSuper(source, fn) && thisUsesOf(source, fn, parts).length > 0)
  );
}

/** There `yield` may be a name, `arguments` follows plain parameters, and a plain function leaks out of its block. */
function dependsOnSloppyMode({ source }: File, fn: Fn, parts: Node[]): boolean {
  const { isStrict } = source.getScope(fn.body);
  const names = isStrict ? [] : nodesSharingThis(source, fn, parts).filter(node => node.type === 'Identifier');
  if (names.some(node => node.name === 'yield' && variableOf(source, node))) return true;
  if (parts.length > 1 && names.some(({ name }) => name === 'arguments')) return true;
  if (fn.type !== 'FunctionDeclaration' || !fn.id) return false;
  const { name } = fn.id;
  const { scope } = source.getDeclaredVariables(fn)[0]!;
  const around = scope.variableScope;
  // A conversion may come to use those globals there.
  const isUsedOutside = (): boolean =>
    /^(Object|Promise|Symbol)$/.test(name) ||
    around.set.has(name) ||
    around.through.some(each => each.identifier.name === name);
  return !scope.isStrict && scope !== around && isUsedOutside();
}

/** Why `fn` cannot be converted, if it cannot. */
export function obstacleOf(file: File, fn: Fn): keyof typeof OBSTACLES | undefined {
  const { source } = file;
  if (fn.generator) return 'generator';
  if (ownNodes(source, fn.body, 'VariableDeclaration').some(({ kind }) => kind === 'await using')) return 'using';
  if (hasFrameworkDirective(fn.body) || hasFrameworkDirective(source.ast)) return 'server';
  if (placesOf(file, fn).some(({ taker }) => taker === 'cpromise.promisify')) return 'promisified';
  if (pathUp(fn).some(around => isFunction(around) && isSentAsText(file, around))) return 'elsewhere';
  if (isInspected(file, fn)) return 'inspected';
  if (entersStore(file, fn)) return 'store';
  const moved = movedParametersOf(file, fn);
  if (!moved) return 'parameter';
  const parts = [...moved, fn.body];
  if (isOutOfReach(file, fn, parts)) return 'unreachable';
  if (dependsOnSloppyMode(file, fn, parts)) return 'sloppy';
  const isRedeclared = source
    .getDeclaredVariables(fn)
    .some(({ defs }) => defs.some(({ type }) => type === 'Parameter') && defs.some(({ type }) => type === 'Variable'));
  return isRedeclared ? 'redeclared' : undefined;
}
