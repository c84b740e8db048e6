// Writes down the types that TypeScript could infer in the async function, and would not in the converted one.
import type { File } from '../analysis/file.js';
import { type Edit, inserting } from '../fixes/text.js';
import {
  contains,
  type Fn,
  isFunction,
  keyOf,
  type Node,
  pathUp,
  type SourceCode,
  type Tree,
} from '../syntax/nodes.js';
import { isRepeated } from '../syntax/order.js';
import { follow, variableOf } from '../syntax/variables.js';
import { nodesIn, ownNodes, resultsOf } from '../syntax/walk.js';
import type { Rewrite } from './rewrite.js';

/** An override that says `Promise` would not fit a method that gives a CPromise. */
function isOverridden(source: SourceCode, { parent: member }: Fn): boolean {
  const overrides = (node: Node): boolean =>
    node.type === 'ClassBody' &&
    node !== member.parent &&
    !!node.parent.superClass &&
    node.body.some(each => keyOf(each) === keyOf(member));
  return member.parent?.type === 'ClassBody' && nodesIn(source, source.ast).some(overrides);
}

/** The type of a generator depends on all that it yields, so it cannot be inferred if that leads back to the function. */
function leadsToItself(source: SourceCode, fn: Fn): boolean {
  const reached = new Set<Node>([fn]);
  const isInferred = (node: Node): boolean =>
    isFunction(node) ? !node.returnType : !(node.parent as Partial<Tree.VariableDeclarator>).id?.typeAnnotation;
  for (const code of reached) {
    for (const node of nodesIn(source, isFunction(code) ? code.body : code)) {
      const isName =
        node.type === 'MemberExpression' || (node.type === 'Identifier' && keyOf(node.parent) !== node.name);
      const value = isName ? follow(source, node) : node;
      if (value === node || value.type === 'ClassDeclaration' || !isInferred(value)) continue;
      if (contains(value, fn)) return true;
      if (!contains(fn, value)) reached.add(value);
    }
  }
  return false;
}

/** The edits that give `fn` the return type that it has now, if it needs that. */
export function keepingReturnType({ source, types, isTypeScript }: File, fn: Fn): Edit[] {
  if (!isTypeScript || fn.returnType || !(isOverridden(source, fn) || leadsToItself(source, fn))) return [];
  const text = types ? types.textOf(types.resultOf(fn), fn) : resultsOf(source, fn).length === 0 && 'Promise<void>';
  if (!text) return [];
  const last = source.getTokenBefore(fn.body, ({ value }) => value !== '(' && value !== '=>')!;
  const annotation = inserting(last.range[1], `${last.value === ')' ? '' : ')'}: ${text}`);
  return last.value === ')' ? [annotation] : [inserting(last.range[0], '('), annotation];
}

/** Only an async function tells a `new Promise` that it returns that its `resolve` needs no argument. */
export function keepVoidPromises(rewrite: Rewrite): void {
  const { file, fn } = rewrite;
  const { types } = file;
  if (!file.isTypeScript) return;
  const type = fn.returnType
    ? file.source.getText(fn.returnType.typeAnnotation)
    : types?.textOf(types.resultOf(fn), fn);
  if (type !== 'Promise<void>') return;
  for (const result of resultsOf(file.source, fn)) {
    if (result.type === 'NewExpression' && !result.typeArguments && file.nameOf(result.callee) === 'global.Promise')
      rewrite.replace(result.callee, () => `${file.source.getText(result.callee)}<void>`);
  }
}

/**
 * In `const page = await load(cursor); cursor = page.next`, the type of `page` would now depend on that of `cursor`, and
 * so, in a loop, on itself.
 */
export function keepTypesInLoops(rewrite: Rewrite): void {
  const { source, types, isTypeScript } = rewrite.file;
  if (!types || !isTypeScript) return;
  for (const { id, init } of ownNodes(source, rewrite.fn.body, 'VariableDeclarator')) {
    const loop = init?.type === 'AwaitExpression' && pathUp(init, rewrite.fn).findLast(each => isRepeated(init, each));
    if (!loop || id.typeAnnotation) continue;
    const isNarrowedInLoop = (node: Node): boolean =>
      !!variableOf(source, node)?.references.some(
        each => !each.init && each.isWrite() && contains(loop, each.identifier),
      ) && !!types.declaredOf(node)?.isUnion();
    const text = nodesIn(source, init).some(isNarrowedInLoop) && types.textOf(types.of(init), init);
    if (text && !ownNodes(source, id, 'AwaitExpression').length)
      rewrite.replace(id, () => `${source.getText(id)}: ${text}`);
  }
}
