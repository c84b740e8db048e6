// Gives a fix the names of our exports, and imports those that the file lacks.
import type { File } from '../analysis/file.js';
import { once, perFile } from '../syntax/memo.js';
import { contains, keyOf, type Node, type SourceCode, type Tree } from '../syntax/nodes.js';
import { lookUp } from '../syntax/variables.js';
import { ownNodes } from '../syntax/walk.js';
import { type Edit, freeName, inserting } from './text.js';
import { addingAtTop, type Script, scriptsOf, usesRequire } from './top.js';

/**
 * A linter joins the edits of a fix, so one that adds an import holds all the text between the two. The fixes of a file
 * may hold it this many times. Each further one only adds its import, and leaves the rest to the next pass.
 */
const MOST_COPIES = 20;

const isRequire = (node: Node | null): node is Tree.CallExpression =>
  node?.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require';

const isOurRequire = (node: Node | null): boolean =>
  isRequire(node) && (node.arguments[0] as Partial<Tree.Literal> | undefined)?.value === 'cpromise';

/** What takes the main entry apart at the top of a script: the specifiers of imports, and the patterns of `require`. */
const bindersOf = once((script: Script, source: SourceCode): Node[] => {
  // Unlike an import, a `require` is not there yet for a function that the code above it calls.
  const runsCode = (statement: Node): boolean =>
    ownNodes(source, statement, 'NewExpression').length > 0 ||
    !ownNodes(source, statement, 'CallExpression').every(isRequire);
  const firstToRun = script.body.find(runsCode)?.range[0] ?? Infinity;
  return script.body.flatMap((statement): Node[] => {
    if (statement.type === 'ImportDeclaration')
      return statement.source.value === 'cpromise' && statement.importKind !== 'type' ? statement.specifiers : [];
    const isInTime = statement.type === 'VariableDeclaration' && statement.range[0] <= firstToRun;
    return (isInTime ? statement.declarations : []).flatMap(({ id, init }): Node[] =>
      isOurRequire(init) ? (id.type === 'ObjectPattern' ? id.properties : [id]) : [],
    );
  });
});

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

const namesOf = perFile(
  source =>
    new Set(
      source.scopeManager!.scopes.flatMap(({ variables, references }) => [
        ...variables.filter(each => each.defs.length).map(each => each.name),
        ...references.map(each => each.identifier.name),
      ]),
    ),
);

const quoteOf = perFile(({ ast }) => ast.tokens.find(({ type }) => type === 'String')?.value[0] ?? "'");

const budgetOf = perFile(({ text }) => ({ left: MOST_COPIES * text.length }));

/** The names that one fix needs. */
export class Imports {
  /** The variables through which it reaches them. */
  readonly used = new Set<string>();
  private readonly added = new Map<string, string>();

  constructor(private readonly file: File) {}

  /** How code at `place` refers to the export `name` of the main entry. */
  nameAt(place: Node, name: string): string {
    const [variable, suffix] = this.knownAt(place, name) ?? [this.add(name), ''];
    this.used.add(variable);
    return variable + suffix;
  }

  private knownAt(place: Node, name: string): [variable: string, suffix: string] | undefined {
    const { source } = this.file;
    const scripts = scriptsOf(source);
    const visible = contains(scripts[0], place) ? scripts.slice(0, 1) : scripts;
    for (const binder of visible.flatMap(each => bindersOf(each, source))) {
      const [variable, suffix = ''] = wayTo(name, binder) ?? [];
      if (
        variable?.type === 'Identifier' &&
        lookUp(source, variable.name, place)?.defs.some(def => def.name === variable)
      )
        return [variable.name, suffix];
    }
  }

  private add(name: string): string {
    const local = freeName(name, namesOf(this.file.source));
    this.added.set(name, local);
    return local;
  }

  private importing(): Edit {
    const { source } = this.file;
    const list = (as: string): string =>
      [...this.added]
        .sort()
        .map(([name, local]) => (name === local ? name : name + as + local))
        .join(', ');
    const [script] = scriptsOf(source);
    const last = script && bindersOf(script, source).findLast(({ type }) => /^(ImportSpecifier|Property)$/.test(type));
    if (last) return inserting(last.range[1], `, ${list(last.type === 'Property' ? ': ' : ' as ')}`);
    const from = `${quoteOf(source)}cpromise${quoteOf(source)}`;
    return addingAtTop(source)(
      usesRequire(source, this.file)
        ? `const { ${list(': ')} } = require(${from});`
        : `import { ${list(' as ')} } from ${from};`,
    );
  }

  /** `edits`, and the one that imports what `nameAt` has promised. */
  with(...edits: Edit[]): Edit[] {
    if (!this.added.size) return edits;
    const { source } = this.file;
    const importing = this.importing();
    const [offset] = importing.range;
    if ((budgetOf(source).left -= Math.abs(edits[0]!.range[0] - offset)) >= 0) return [importing, ...edits];
    // It takes a character along, so that it overlaps with the others of its kind, and only one of them is applied.
    return [{ range: [offset, offset + 1], text: importing.text + source.text.charAt(offset) }];
  }
}
