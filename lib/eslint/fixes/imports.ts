// Gives a fix the names of our exports, and imports those that the file lacks.
import type { File } from '../analysis/file.js';
import { keyOf, type Node, type SourceCode, type Tree } from '../syntax/nodes.js';
import { lookUp } from '../syntax/variables.js';
import { type Edit, freeName, indentOf, inserting, newlineOf } from './text.js';

/** A comment that is about the file, and has to stay above its code. */
const HEADER = /^[!/]|@(ts-(no)?check|flow|jsx|license|file)|eslint-disable(?!-)|@(jest|vitest)-environment|copyright/i;

function isOurRequire(node: Node | null): boolean {
  if (node?.type !== 'CallExpression' || node.callee.type !== 'Identifier') return false;
  return (
    node.callee.name === 'require' && (node.arguments[0] as Partial<Tree.Literal> | undefined)?.value === 'cpromise'
  );
}

/** What takes the main entry apart at the top of the file: the specifiers of imports, and the patterns of `require`. */
function bindersOf({ ast }: SourceCode): Node[] {
  return ast.body.flatMap((statement): Node[] => {
    if (statement.type === 'ImportDeclaration')
      return statement.source.value === 'cpromise' && statement.importKind !== 'type' ? statement.specifiers : [];
    const declarators = statement.type === 'VariableDeclaration' ? statement.declarations : [];
    return declarators.flatMap(({ id, init }): Node[] =>
      isOurRequire(init) ? (id.type === 'ObjectPattern' ? id.properties : [id]) : [],
    );
  });
}

/** The variable of a binder, and what must follow that to give the export `name`. */
function wayTo(name: string, binder: Node): [variable: Node, suffix: string] | undefined {
  switch (binder.type) {
    case 'ImportSpecifier':
      return binder.importKind !== 'type' && (binder.imported as Tree.Identifier).name === name
        ? [binder.local, '']
        : undefined;
    case 'Property':
      return keyOf(binder) === name ? [binder.value, ''] : undefined;
    case 'ImportDefaultSpecifier':
      return name === 'CPromise' ? [binder.local, ''] : undefined;
    case 'ImportNamespaceSpecifier':
      return [binder.local, `.${name}`];
    case 'Identifier':
      return [binder, name === 'CPromise' ? '' : `.${name}`];
  }
}

function usesRequire({ source, isTypeScript }: File): boolean {
  const { body, sourceType } = source.ast;
  if (isTypeScript || body.some(({ type }) => /^(Import|Export)/.test(type))) return false;
  // ESLint takes each `.js` file for a module unless it is told otherwise.
  const globals = source
    .scopeManager!.scopes.flatMap(scope => scope.references)
    .filter(each => !each.resolved?.defs.length);
  return sourceType !== 'module' || globals.some(each => /^(require|module|exports)$/.test(each.identifier.name));
}

/** The edit that adds `statement` below the imports, or else above the first code and its comments. */
function addingAtTop(source: SourceCode, statement: string): Edit {
  const { body } = source.ast;
  const isPreamble = (node: Node): boolean =>
    node.type === 'ImportDeclaration' || !!('directive' in node && node.directive);
  const first = body.find(node => !isPreamble(node))!;
  const last = body[body.indexOf(first) - 1];
  const line = newlineOf(source) + indentOf(source, first);
  if (last) {
    const trailing = source.getCommentsAfter(last).findLast(({ loc }) => loc.start.line === last.loc.end.line);
    return inserting(
      (trailing ?? last).range[1],
      line + statement + (trailing?.type !== 'Line' && first.loc.start.line === last.loc.end.line ? line : ''),
    );
  }
  // A decorator may stand before the `export` with which its statement begins.
  const { decorators = [] } = ((first as Tree.ExportNamedDeclaration).declaration ??
    {}) as Partial<Tree.ClassDeclaration>;
  let top: Node | Tree.Comment = decorators.find(each => each.range[0] < first.range[0]) ?? first;
  for (const comment of source.getCommentsBefore(top).toReversed()) {
    const isShebang = source.text.startsWith('#!', comment.range[0]);
    if (isShebang || HEADER.test(comment.value) || comment.loc.end.line < top.loc.start.line - 1) break;
    top = comment;
  }
  return inserting(top.range[0], statement + newlineOf(source) + line);
}

/** The names that one fix needs. */
export class Imports {
  private readonly added = new Map<string, string>();

  constructor(private readonly file: File) {}

  /** How code at `place` refers to the export `name` of the main entry. */
  nameAt(place: Node, name: string): string {
    const { source } = this.file;
    for (const binder of bindersOf(source)) {
      const [variable, suffix] = wayTo(name, binder) ?? [];
      if (
        variable?.type === 'Identifier' &&
        lookUp(source, variable.name, place)?.defs.some(def => def.name === variable)
      )
        return variable.name + suffix;
    }
    if (!this.added.has(name)) {
      const used = source.scopeManager!.scopes.flatMap(({ variables, references }) => [
        ...variables.filter(each => each.defs.length).map(each => each.name),
        ...references.map(each => each.identifier.name),
      ]);
      this.added.set(name, freeName(name, new Set(used)));
    }
    return this.added.get(name)!;
  }

  /** `edits`, and the one that imports what `nameAt` has promised. */
  with(...edits: Edit[]): Edit[] {
    if (!this.added.size) return edits;
    const { source } = this.file;
    const list = (as: string): string =>
      [...this.added]
        .sort()
        .map(([name, local]) => (name === local ? name : name + as + local))
        .join(', ');
    const last = bindersOf(source).findLast(({ type }) => type === 'ImportSpecifier' || type === 'Property');
    if (last) return [inserting(last.range[1], `, ${list(last.type === 'Property' ? ': ' : ' as ')}`), ...edits];
    const quote = source.ast.tokens.find(({ type }) => type === 'String')?.value[0] ?? "'";
    const from = `${quote}cpromise${quote}`;
    const statement = usesRequire(this.file)
      ? `const { ${list(': ')} } = require(${from});`
      : `import { ${list(' as ')} } from ${from};`;
    return [addingAtTop(source, statement), ...edits];
  }
}
