// An async function rejects at an error in a parameter, where a plain one throws. So a parameter that can fail moves into
// the generator, and the function keeps a plain one in its place.
import { type File, remembered } from '../analysis/file.js';
import { placesOf } from '../analysis/work.js';
import { type Edit, replacing } from '../fixes/text.js';
import { callWith, contains, type Fn, inner, isFunction, lastNameOf, type Node, type Tree } from '../syntax/nodes.js';
import { variableOf } from '../syntax/variables.js';
import { nodesIn } from '../syntax/walk.js';
import type { Rewrite } from './rewrite.js';

type Target = Tree.Identifier | Tree.ObjectPattern | Tree.ArrayPattern;

const targetOf = (parameter: Node): Target =>
  (parameter.type === 'AssignmentPattern' ? parameter.left : parameter) as Target;

/** Whether `node` cannot throw. With `mayRead`, it may read a variable. */
function isHarmless(wrapped: Node | null, mayRead: boolean): boolean {
  const node = wrapped && inner(wrapped);
  switch (node?.type) {
    case 'Identifier':
      return mayRead || node.name === 'undefined';
    case 'TemplateLiteral':
      return !node.expressions.length;
    case 'UnaryExpression':
      return node.argument.type === 'Literal';
    case 'ArrayExpression':
      return node.elements.every(each => isHarmless(each, mayRead));
    case 'ObjectExpression':
      return node.properties.every(
        each => each.type === 'Property' && !each.computed && isHarmless(each.value, mayRead),
      );
    default:
      return !node || node.type === 'Literal' || isFunction(node);
  }
}

/** Whether a default value can stay with the function. After a parameter that moves, it must not depend on the order. */
function canStay({ source }: File, fn: Fn, value: Node, isFirst: boolean): boolean {
  const isMovable = (node: Node): boolean =>
    !!variableOf(source, node)?.defs.some(def => def.node === fn && def.type === 'Parameter' && def.name.parent !== fn);
  return isHarmless(value, isFirst) && !nodesIn(source, value).some(isMovable);
}

const RUNNERS = /^(test|it|bench|(before|after)(Each|All)|extend)$/;

/** Playwright and Vitest read from the text of a pattern which fixtures to pass. To them a throw is a failure too. */
function isReadByRunner(fn: Fn): boolean {
  let argument: Node = fn;
  while (/^(Property|(Object|Array)Expression)$/.test(argument.parent!.type)) argument = argument.parent!;
  for (let part: Node | undefined = callWith(argument)?.callee; part;) {
    if (RUNNERS.test(lastNameOf(part) ?? '')) return true;
    const { object, callee } = part as Partial<Tree.MemberExpression & Tree.CallExpression>;
    part = object ?? callee;
  }
  return false;
}

/** The type to write for a parameter whose type TypeScript has inferred from its default, if that is needed and known. */
function inferredTypeOf({ isTypeScript, types }: File, parameter: Node): string | false | undefined {
  const target = targetOf(parameter);
  if (!isTypeScript || target === parameter || target.typeAnnotation) return false;
  return types?.textOf(types.of(target), parameter.parent!);
}

/** Whether only `null` would make a pattern with a default fail, which TypeScript does not let in. */
function isFlat(file: File, fn: Fn, { left, right }: Tree.AssignmentPattern): boolean {
  const isPlain = (part: Node): boolean =>
    part.type === 'AssignmentPattern'
      ? isPlain(part.left) && canStay(file, fn, part.right, false)
      : part.type === 'Identifier';
  return (
    left.type === 'ObjectPattern' &&
    canStay(file, fn, right, false) &&
    left.properties.every(each => each.type === 'RestElement' || (!each.computed && isPlain(each.value)))
  );
}

/** The parameters of `fn` that move into the generator. It gives nothing if one has to, and cannot. */
export const movedParametersOf = remembered((file, fn: Fn): Node[] | undefined => {
  const moved: Node[] = [];
  // A scope is always there to be taken apart.
  if (isReadByRunner(fn) || placesOf(file, fn).some(place => place.givesScopeArgument && contains(place.call, fn)))
    return moved;
  for (const parameter of fn.params) {
    if (parameter.type === 'RestElement') {
      const names = parameter.argument.type === 'ArrayPattern' ? parameter.argument.elements : [parameter.argument];
      if (names.some(each => each && each.type !== 'Identifier')) return;
    } else if (parameter.type === 'AssignmentPattern') {
      if (parameter.left.type === 'Identifier' && canStay(file, fn, parameter.right, !moved.length)) continue;
      if (inferredTypeOf(file, parameter) !== undefined) moved.push(parameter);
      else if (!isFlat(file, fn, parameter)) return;
    } else if (parameter.type !== 'Identifier') moved.push(parameter);
  }
  return moved;
});

function orUndefined(type: string): string {
  if (/=>|\bextends\b/.test(type)) return `(${type}) | undefined`;
  return /^[\w\s|]*\bundefined\b[\w\s|]*$/.test(type) ? type : `${type} | undefined`;
}

/** What moves `parameter`: the edits of the function, the parameter of the generator, and the argument for that. */
function move(rewrite: Rewrite, parameter: Node): { edits: Edit[]; text: string; name: string } {
  const { file, fn } = rewrite;
  const { source } = file;
  const target = targetOf(parameter);
  const { typeAnnotation } = target;
  const last = typeAnnotation ? source.getTokenBefore(typeAnnotation)! : target;
  const range: Tree.Range = [target.range[0], last.range[1]];
  const name =
    target.type === 'Identifier' ? target.name : rewrite.newName(target.type === 'ArrayPattern' ? 'items' : 'options');
  const declared = typeAnnotation ? source.getText(typeAnnotation.typeAnnotation) : inferredTypeOf(file, parameter);
  const written = (type: typeof declared): string => (type ? `${name}: ${type}` : name);
  const text = rewrite.textOf(range);

  if (parameter.type !== 'AssignmentPattern' || canStay(file, fn, parameter.right, false))
    return { edits: [replacing(target, written(declared))], text, name };
  const operator = source.getTokenAfter(target)!;
  return {
    // The default keeps the `length` of the function, and to TypeScript the parameter optional.
    edits: [
      {
        range: [target.range[0], parameter.range[1]],
        text: `${written(declared && orUndefined(declared))} = undefined`,
      },
    ],
    text: `${text} ${rewrite.textOf([operator.range[0], parameter.range[1]])}`,
    name,
  };
}

/** Moves these parameters of the function into its generator. */
export function moveParameters(
  rewrite: Rewrite,
  moved: Node[],
): { edits: Edit[]; parameters: string[]; args: string[] } {
  const moves = moved.map(each => move(rewrite, each));
  return {
    edits: moves.flatMap(({ edits }) => edits),
    parameters: moves.map(({ text }) => text),
    args: moves.map(({ name }) => name),
  };
}
