// The top of a file, where an import goes. In a Svelte component that is inside a script.
import type { File } from '../analysis/file.js';
import { perFile } from '../syntax/memo.js';
import type { Node, SourceCode, Tree } from '../syntax/nodes.js';
import { type Edit, indentOf, inserting, newlineOf } from './text.js';

/** A comment that is about the file, and has to stay above its code. */
const HEADER = /^[!/]|@(ts-(no)?check|flow|jsx|license|file)|eslint-disable(?!-)|@(jest|vitest)-environment|copyright/i;

/** The statements of a file, or of one script of a component. */
export interface Script {
  range: Tree.Range;
  body: Node[];
  startTag?: Node;
}

const isComponent = perFile(({ ast }) => ast.body.some(({ type }) => type.startsWith('Svelte')));

/** The scripts of a file. All of it can see what the first one imports. A component may have none. */
export const scriptsOf = perFile((source): Script[] => {
  if (!isComponent(source)) return [{ range: [0, source.text.length], body: source.ast.body }];
  const scripts = source.ast.body.filter(({ type }) => `${type}` === 'SvelteScriptElement') as unknown as Script[];
  const isModule = ({ startTag }: Script): number => Number(/\bmodule\b/.test(source.getText(startTag)));
  return scripts.sort((a, b) => isModule(b) - isModule(a));
});

/** Whether the file loads modules with `require`. */
export const usesRequire = perFile((source, { isTypeScript }: File): boolean => {
  const { body, sourceType } = source.ast;
  if (isTypeScript || isComponent(source) || body.some(({ type }) => /^(Import|Export)/.test(type))) return false;
  // ESLint takes each `.js` file for a module unless it is told otherwise.
  const globals = source
    .scopeManager!.scopes.flatMap(scope => scope.references)
    .filter(each => !each.resolved?.defs.length);
  return sourceType !== 'module' || globals.some(each => /^(require|module|exports)$/.test(each.identifier.name));
});

/** The start of `first` with its decorators and the comments that belong to it. */
function startWithComments(source: SourceCode, first: Node): number {
  // A decorator may stand before the `export` with which its statement begins.
  const { decorators = [] } = ((first as Tree.ExportNamedDeclaration).declaration ??
    {}) as Partial<Tree.ClassDeclaration>;
  let top: Node | Tree.Comment = decorators.find(each => each.range[0] < first.range[0]) ?? first;
  for (const comment of source.getCommentsBefore(top).toReversed()) {
    const isShebang = source.text.startsWith('#!', comment.range[0]);
    if (isShebang || HEADER.test(comment.value) || comment.loc.end.line < top.loc.start.line - 1) break;
    top = comment;
  }
  return top.range[0];
}

/** Gives the edit that adds a statement below the imports, or else above the first code and its comments. */
export const addingAtTop = perFile((source): ((statement: string) => Edit) => {
  const newline = newlineOf(source);
  const [script] = scriptsOf(source);
  if (!script) return statement => inserting(0, ['<script>', `  ${statement}`, '</script>', '', ''].join(newline));
  const { body, startTag } = script;
  const isPreamble = (node: Node): boolean =>
    node.type === 'ImportDeclaration' || !!('directive' in node && node.directive);
  const first = body.find(node => !isPreamble(node));
  const last = first ? body[body.indexOf(first) - 1] : (body.at(-1) ?? startTag);
  const line = newline + indentOf(source, (first ?? last)!);
  if (!last) {
    const start = startWithComments(source, first!);
    return statement => inserting(start, statement + newline + line);
  }
  const trailing = source.getCommentsAfter(last).findLast(({ loc }) => loc.start.line === last.loc.end.line);
  const isFollowed = trailing?.type !== 'Line' && first?.loc.start.line === last.loc.end.line;
  return statement => inserting((trailing ?? last).range[1], line + statement + (isFollowed ? line : ''));
});
