// Reads what the built package exports, from its declarations.
import { existsSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { commentOf } from './comment.js';
import { OWNERS } from './pages.js';

const isOurs = declaration => declaration.getSourceFile().fileName.includes('dist/types/');

/** A member as it is written in code. */
function qualified(owner, name) {
  if (name === 'new') return `new ${owner}`;
  return name.startsWith('[') ? owner + name : `${owner}.${name}`;
}

/** The declarations file of each entry in package.json. */
function entryFiles() {
  const paths = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports);
  const entries = paths.map(path => [`cpromise${path.slice(1)}`, `dist/${path.slice(2) || 'index'}.d.mts`]);
  return entries.filter(([, file]) => existsSync(file));
}

/**
 * Gives the `items` of the reference, and `resolve`, which gives our declarations of a type's name. An item is an
 * export, or a member with an example of its own. It has its `entry`, `name` and `declarations`, the `text` and `example`
 * of its comment, and its other `members`.
 */
export function readExports() {
  const entries = entryFiles();
  const options = { module: ts.ModuleKind.NodeNext, types: ['node'] };
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    options,
  );
  const checker = program.getTypeChecker();
  const target = symbol => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

  /** Of several overloads, the one with the example speaks for all. */
  function describe(name, declarations) {
    const comments = declarations.map(commentOf);
    return { name, declarations, ...(comments.find(({ example }) => example) ?? comments.find(({ text }) => text)) };
  }

  function membersOf(symbol) {
    if (!(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias))) return [];
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    const statics = symbol.flags & ts.SymbolFlags.Class ? checker.getTypeOfSymbol(symbol).getProperties() : [];
    const named = [...statics, ...type.getProperties()].flatMap(member => {
      const declarations = member.declarations?.filter(isOurs) ?? [];
      if (!declarations.length) return [];
      const name = declarations[0].name.getText();
      return describe(statics.includes(member) ? qualified(symbol.name, name) : name, declarations);
    });
    const constructors = type.getConstructSignatures().map(({ declaration }) => describe('new', [declaration]));
    return [...constructors, ...named];
  }

  const items = new Map();
  for (const [entry, file] of entries) {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    for (const { name, symbol } of exported.map(each => ({ name: each.name, symbol: target(each) }))) {
      if (name === 'default') continue;
      const members = membersOf(symbol);
      const sections = OWNERS[name] ? members.filter(({ example }) => example) : [];
      items.set(`${entry} ${name}`, {
        ...describe(name, symbol.declarations),
        entry,
        isType: !(symbol.flags & ts.SymbolFlags.Value),
        isClass: Boolean(symbol.flags & ts.SymbolFlags.Class),
        members: members.filter(member => member.text && !sections.includes(member)),
      });
      for (const member of sections) {
        const item = { ...member, entry, name: qualified(OWNERS[name], member.name), owner: OWNERS[name], members: [] };
        items.set(`${entry} ${item.name}`, item);
      }
    }
  }

  function resolve(name) {
    const symbol = checker.getSymbolAtLocation(name);
    return (symbol && target(symbol).declarations?.filter(isOurs)) ?? [];
  }
  return { items: [...items.values()], resolve };
}
