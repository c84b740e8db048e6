// The async functions that would mean something else as a task.
import type { File } from '../analysis/file.js';
import { placesOf } from '../analysis/work.js';
import type { Fn, Node } from '../syntax/nodes.js';
import { nodesSharingThis, ownNodes } from '../syntax/walk.js';
import { canBind } from './outer-bindings.js';

/** The message for each reason to leave a function as it is. */
export const OBSTACLES = {
  generator:
    'An async generator is not converted. Leave it, since a task can read it with `forEach` or `iterate`, or rewrite it with `produce`.',
  using: 'A function with `await using` is not converted. Replace that with `use` of the scope, by hand.',
  server: "A function under 'use server' or 'use cache' has to stay async. Move its body into a task, and await that.",
  promisified:
    '`promisify` would pass this function a callback if it were not async. Wrap it in `task` instead, and convert again.',
  unreachable:
    'A generator cannot reach this use of `super`, `new.target` or `eval`. Move it into a function of its own, and convert again.',
  redeclared:
    'A `var` has the name of a parameter, and would lose its value in a generator. Drop the `var`, and convert again.',
};

const hasFrameworkDirective = (block: Node): boolean =>
  (block.type === 'Program' || block.type === 'BlockStatement') &&
  block.body.some(each => 'directive' in each && /^use (server|cache)/.test(each.directive ?? ''));

/** Why `fn` cannot be converted, if it cannot. */
export function obstacleOf(file: File, fn: Fn): keyof typeof OBSTACLES | undefined {
  const { source } = file;
  if (fn.generator) return 'generator';
  if (ownNodes(source, fn.body, 'VariableDeclaration').some(({ kind }) => kind === 'await using')) return 'using';
  if (hasFrameworkDirective(fn.body) || hasFrameworkDirective(source.ast)) return 'server';
  if (placesOf(file, fn).some(({ taker }) => taker === 'cpromise.promisify')) return 'promisified';
  const isOutOfReach = (node: Node): boolean =>
    node.type === 'Super'
      ? !canBind(source, fn, node)
      : node.type === 'MetaProperty'
        ? node.meta.name === 'new'
        : node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'eval';
  if (nodesSharingThis(source, fn).some(isOutOfReach)) return 'unreachable';
  const isRedeclared = source
    .getDeclaredVariables(fn)
    .some(({ defs }) => defs.some(({ type }) => type === 'Parameter') && defs.some(({ type }) => type === 'Variable'));
  return isRedeclared ? 'redeclared' : undefined;
}
