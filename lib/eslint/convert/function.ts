// Moves the body of an async function into a generator.
import type { File } from '../analysis/file.js';
import {
  type Edit,
  freeName,
  indentOf,
  JOINS,
  replacing,
  separatorAfter,
  separatorBefore,
  wordsIn,
} from '../fixes/text.js';
import { type Fn, lastNameOf, type Node, outer, type SourceCode, type Tree } from '../syntax/nodes.js';
import { keepingReturnType, keepTypesInLoops, keepVoidPromises } from './annotations.js';
import { convertLoops } from './loops.js';
import { OuterBindings } from './outer-bindings.js';
import { movedParametersOf, moveParameters } from './parameters.js';
import { Rewrite } from './rewrite.js';
import { convertAwaits } from './waits.js';

/** What a generator cannot be named: the reserved words, and what a conversion may come to write into it. */
const UNFIT = `arguments await break case catch class const continue debugger default delete do else enum eval export
  extends false finally for function if implements import in instanceof interface let new null package private protected
  public return static super switch this throw true try typeof var void while with yield
  CPromise currentScope iterate wait undefined globalThis Object Promise Symbol`.split(/\s+/);

/** The method of which `fn` is the value. The modifiers are a part of that. */
function methodOf({ parent }: Fn): Tree.MethodDefinition | Tree.Property | undefined {
  return parent.type === 'MethodDefinition' || (parent.type === 'Property' && parent.method) ? parent : undefined;
}

/** The keyword `async` of `fn`. */
export function asyncKeywordOf(source: SourceCode, fn: Fn): Tree.Token {
  const method = methodOf(fn);
  const isKeyword = ({ value }: Tree.Token): boolean => value === 'async';
  return (method?.value === fn ? source.getTokenBefore(method.key, isKeyword) : source.getFirstToken(fn, isKeyword))!;
}

function droppingAsync(source: SourceCode, fn: Fn): Edit {
  const keyword = asyncKeywordOf(source, fn);
  const next = source.getTokenAfter(keyword, { includeComments: true })!;
  // A field that ends without a semicolon would take a computed key for an index, and a statement the parameters for arguments.
  const member = methodOf(fn);
  const isFirstOfMember = member?.parent.type === 'ClassBody' && member.range[0] === keyword.range[0];
  const isOpen = isFirstOfMember ? !/^[;{]$/.test(source.getTokenBefore(keyword)!.value) : separatorBefore(source, fn);
  return {
    range: [keyword.range[0], next.range[0]],
    text: isOpen && JOINS.test(source.getTokenAfter(keyword)!.value) ? ';' : '',
  };
}

function ownNameOf(fn: Fn): string | undefined {
  const holder = outer(fn).parent!;
  const target =
    fn.id ??
    (holder.type === 'VariableDeclarator' ? holder.id : holder.type === 'AssignmentExpression' ? holder.left : holder);
  return lastNameOf(target)?.replace('#', '');
}

/** The name of the function if possible, since that is what stacks and trees of tasks will show. */
function generatorNameOf({ file, fn, added, imports }: Rewrite, parts: Node[]): string {
  const own = ownNameOf(fn) ?? '';
  const taken = new Set([
    ...UNFIT,
    ...added,
    ...imports.used,
    ...parts.flatMap(each => [...wordsIn(file.source, each)]),
  ]);
  if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(own)) return freeName('steps', taken);
  return freeName(taken.has(own) ? `${own}Steps` : own, taken);
}

/** The block of the generator, and the directives and comments that stay outside it. */
function takeBodyApart(rewrite: Rewrite, indent: string): { range: Tree.Range; lead: string[]; block: string } {
  const { file, fn } = rewrite;
  const { body } = fn;
  if (body.type === 'BlockStatement') {
    const directives = body.body.filter(each => 'directive' in each && each.directive);
    const rest = rewrite.textOf([directives.at(-1)?.range[1] ?? body.range[0] + 1, body.range[1]]);
    return { range: body.range, lead: directives.map(each => file.source.getText(each)), block: `{${rest}` };
  }
  const arrow = file.source.getTokenBefore(body, ({ value }) => value === '=>')!;
  const lead = file.source
    .getCommentsInside(fn)
    .filter(({ range }) => range[0] > arrow.range[0] && (range[0] < body.range[0] || range[0] >= body.range[1]))
    .map(comment => file.source.text.slice(...comment.range));
  return {
    range: [arrow.range[1], fn.range[1]],
    lead,
    block: rewrite.block(indent, [`return ${rewrite.textOf(body.range)};`]),
  };
}

/** The edits that convert `fn`. The functions inside it are left for the next pass. */
export function converting(file: File, fn: Fn): Edit[] {
  const { source } = file;
  const rewrite = new Rewrite(file, fn);
  const moved = movedParametersOf(file, fn)!;
  const parts = [...moved, fn.body];
  const bindings = new OuterBindings(rewrite, parts);
  convertAwaits(rewrite);
  convertLoops(rewrite);
  keepVoidPromises(rewrite);
  keepTypesInLoops(rewrite);

  const isBlock = fn.body.type === 'BlockStatement';
  const spansLines = fn.body.loc.start.line < fn.body.loc.end.line;
  const indent = indentOf(source, isBlock && spansLines ? source.getLastToken(fn.body)! : fn);
  const { range, lead, block } = takeBodyApart(rewrite, indent);
  const { edits, parameters, args } = moveParameters(rewrite, moved);
  const generator = `function* ${generatorNameOf(rewrite, parts)}(${parameters.join(', ')}) ${block}`;
  const CPromise = rewrite.imports.nameAt(fn.body, 'CPromise');
  const options = [args.length && `args: [${args.join(', ')}]`, bindings.passesThis && 'context: this'].filter(Boolean);
  const start = options.length
    ? `${CPromise}.run(${generator}, { ${options.join(', ')} })`
    : `${CPromise}.from(${generator})`;

  const before = [...lead, ...bindings.statements];
  const isConcise = fn.type === 'ArrowFunctionExpression' && !before.length;
  const body = isConcise ? start + separatorAfter(source, fn) : rewrite.block(indent, [...before, `return ${start};`]);
  const text = rewrite.finished(isBlock ? body : ` ${body}`);
  return rewrite.imports.with(
    droppingAsync(source, fn),
    ...edits,
    ...keepingReturnType(file, fn),
    replacing({ range }, text),
  );
}
