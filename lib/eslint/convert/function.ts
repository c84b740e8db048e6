// Moves the body of an async function into a generator.
import type { File } from '../analysis/file.js';
import { type Edit, freeName, indentOf, replacing, wordsIn } from '../fixes/text.js';
import { type Fn, keyOf, type Node, outer, type SourceCode, type Tree } from '../syntax/nodes.js';
import { keepingReturnType, keepTypesInLoops, keepVoidPromises } from './annotations.js';
import { convertLoops } from './loops.js';
import { OuterBindings } from './outer-bindings.js';
import { Rewrite } from './rewrite.js';
import { convertAwaits } from './waits.js';

/** What a generator cannot be named: the reserved words, and what a conversion may come to write into it. */
const UNFIT = `arguments await break case catch class const continue debugger default delete do else enum eval export
  extends false finally for function if implements import in instanceof interface let new null package private protected
  public return static super switch this throw true try typeof var void while with yield
  CPromise iterate wait globalThis Object Promise Symbol`.split(/\s+/);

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
  // A field that ends without a semicolon would take a computed key for an index.
  const member = methodOf(fn);
  const members: Node[] =
    member?.parent.type === 'ClassBody' && member.range[0] === keyword.range[0] ? member.parent.body : [];
  const previous = members[members.indexOf(member!) - 1];
  const joins =
    next.value === '[' && previous?.type === 'PropertyDefinition' && source.getLastToken(previous)!.value !== ';';
  return { range: [keyword.range[0], next.range[0]], text: joins ? ';' : '' };
}

function ownNameOf(fn: Fn): string | undefined {
  const holder = outer(fn).parent!;
  const target =
    fn.id ??
    (holder.type === 'VariableDeclarator' ? holder.id : holder.type === 'AssignmentExpression' ? holder.left : holder);
  return (target.type === 'Identifier' ? target.name : keyOf(target))?.replace('#', '');
}

/** The name of the function if possible, since that is what stacks and trees of tasks will show. */
function generatorNameOf(source: SourceCode, fn: Fn, written: string): string {
  const own = ownNameOf(fn) ?? '';
  const taken = new Set([
    ...UNFIT,
    ...wordsIn(source, fn.body),
    ...(written.match(/(?<![.\w$])[\w$]+(?=[.(])/g) ?? []),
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
  const bindings = new OuterBindings(rewrite);
  convertAwaits(rewrite);
  convertLoops(rewrite);
  keepVoidPromises(rewrite);
  keepTypesInLoops(rewrite);

  const isBlock = fn.body.type === 'BlockStatement';
  const spansLines = fn.body.loc.start.line < fn.body.loc.end.line;
  const indent = indentOf(source, isBlock && spansLines ? source.getLastToken(fn.body)! : fn);
  const { range, lead, block } = takeBodyApart(rewrite, indent);
  const generator = `function* ${generatorNameOf(source, fn, block)}() ${block}`;
  const CPromise = rewrite.imports.nameAt(fn.body, 'CPromise');
  const start = bindings.passesThis
    ? `${CPromise}.run(${generator}, { context: this })`
    : `${CPromise}.from(${generator})`;

  const before = [...lead, ...bindings.statements];
  const isConcise = fn.type === 'ArrowFunctionExpression' && !before.length;
  const body = isConcise ? start : rewrite.block(indent, [...before, `return ${start};`]);
  const text = rewrite.finished(isBlock ? body : ` ${body}`);
  return rewrite.imports.with(droppingAsync(source, fn), ...keepingReturnType(file, fn), replacing({ range }, text));
}
