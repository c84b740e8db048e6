// Makes a whole program of the example in a doc comment, which leaves out its imports from this package.
import ts from 'typescript';

/** The names that the example uses, and does not declare. */
function freeNamesIn(example) {
  const [used, declared] = [new Set(), new Set()];
  (function visit(node) {
    const { parent } = node;
    if (ts.isIdentifier(node)) {
      if (parent.name !== node || ts.isShorthandPropertyAssignment(parent)) used.add(node.text);
      else if (!ts.isPropertyAccessExpression(parent) && !ts.isObjectLiteralElement(parent)) declared.add(node.text);
    }
    node.forEachChild(visit);
  })(ts.createSourceFile('example.tsx', example, ts.ScriptTarget.Latest, true));
  return [...used].filter(name => !declared.has(name));
}

/** A name that several entries export is taken from the item's own. */
export function programOf({ entry, example }, items) {
  const needed = freeNamesIn(example)
    .sort((a, b) => a.localeCompare(b, 'en'))
    .flatMap(name => {
      const found = items.filter(item => item.name === name);
      return found.find(item => item.entry === entry) ?? found.slice(0, 1);
    });
  const imports = [...new Set(needed.map(item => item.entry))].sort().map(from => {
    const names = needed
      .filter(item => item.entry === from)
      .map(({ name, isType }) => (isType ? `type ${name}` : name));
    return `import { ${names.join(', ')} } from '${from}';\n`;
  });
  const [, otherImports, body] = /^((?:import .*\n)*)([^]*)/.exec(example);
  return `${otherImports}${imports.join('')}\n${body}`;
}
