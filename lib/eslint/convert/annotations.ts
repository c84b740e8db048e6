// Writes down the types that TypeScript could infer in the async function, and would not in the converted one.
import type { File } from '../analysis/file.js';
import { type Edit, inserting } from '../fixes/text.js';
import { groupsOfCycles } from '../syntax/cycles.js';
import { groupBy, once, perFile } from '../syntax/memo.js';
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

const classesOf = perFile(source => nodesIn(source, source.ast).filter(node => node.type === 'ClassBody'));

/** The members of the classes that extend another, by their names. */
const overridesOf = perFile(source =>
  groupBy(
    classesOf(source).flatMap(({ parent, body }) => (parent.superClass ? body : [])),
    keyOf,
  ),
);

/** An override that says `Promise` would not fit a method that gives a CPromise. */
function isOverridden(source: SourceCode, { parent: member }: Fn): boolean {
  const namesakes = member.parent?.type === 'ClassBody' ? overridesOf(source).get(keyOf(member)) : undefined;
  return !!namesakes?.some(each => each.parent !== member.parent);
}

/** The values that `code` names, and whose types TypeScript has to infer. */
const inferredIn = once((code: Node, source: SourceCode): Node[] => {
  const isInferred = (node: Node): boolean =>
    isFunction(node) ? !node.returnType : !(node.parent as Partial<Tree.VariableDeclarator>).id?.typeAnnotation;
  return nodesIn(source, isFunction(code) ? code.body : code).flatMap(node => {
    const isName = node.type === 'MemberExpression' || (node.type === 'Identifier' && keyOf(node.parent) !== node.name);
    const value = isName ? follow(source, node) : node;
    return value === node || value.type === 'ClassDeclaration' || !isInferred(value) ? [] : value;
  });
});

const cyclesOf = perFile(source => groupsOfCycles((code: Node) => inferredIn(code, source)));

/** The type of a generator depends on all that it yields, so it cannot be inferred if that leads back to the function. */
function leadsToItself(source: SourceCode, fn: Fn): boolean {
  const groupOf = cyclesOf(source);
  const reached = new Set(inferredIn(fn, source).map(groupOf));
  // What a name stands for may be the function, or a value that has the function in it.
  const isValue = (node: Node): boolean => isFunction(node) || /Expression$/.test(node.type);
  return pathUp(fn).some(around => isValue(around) && reached.has(groupOf(around)));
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
