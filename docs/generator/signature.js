// The typed signature of an item.
import { format } from 'prettier';
import ts from 'typescript';
import { commentOf } from './comment.js';

const printer = ts.createPrinter({ removeComments: true });
const print = node => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());

/** Whether `node` is a member with a section of its own, or another overload of one. */
function hasSection(node) {
  if (!ts.isInterfaceDeclaration(node.parent) || !ts.isTypeElement(node)) return false;
  return node.parent.members.some(each => each.name?.getText() === node.name?.getText() && commentOf(each).example);
}

function withoutSections(declaration) {
  if (!ts.isInterfaceDeclaration(declaration) || !declaration.members.some(hasSection)) return print(declaration);
  const { name, typeParameters, heritageClauses, members } = declaration;
  const kept = members.filter(member => !hasSection(member));
  const reduced = ts.factory.createInterfaceDeclaration(undefined, name, typeParameters, heritageClauses, kept);
  const text = printer.printNode(ts.EmitHint.Unspecified, reduced, declaration.getSourceFile());
  return text.replace(/\}$/, `// The ${kept.length ? 'other ' : ''}members have sections of their own.\n}`);
}

/** An overload keeps a comment that says how it differs. */
function printDeclaration(declaration, item) {
  const { text } = commentOf(declaration);
  const code = ts.isVariableDeclaration(declaration) ? `const ${print(declaration)};` : withoutSections(declaration);
  const note = text && text !== item?.text ? `${text.replace(/^/gm, '// ')}\n` : '';
  return note + code.replace(/^(export )?(declare )?/, '').replace(/^ *#private;\n/m, '');
}

/** Gives the declarations of the types that `node` names. */
function typesIn(node, resolve) {
  const found = [];
  (function visit(each) {
    if (ts.isTypeReferenceNode(each)) found.push(...resolve(each.typeName));
    if (ts.isExpressionWithTypeArguments(each)) found.push(...resolve(each.expression));
    if (each === node || !hasSection(each)) each.forEachChild(visit);
  })(node);
  return found.filter(declaration => !ts.isTypeParameterDeclaration(declaration));
}

/** Gives the `code` of the signature, with the aliases in it that are not exported, and the items that it `uses`. */
export async function signatureOf(item, { items, resolve }, style) {
  const [shown, uses] = [new Set(item.declarations), new Set()];
  for (const declaration of shown) {
    for (const type of typesIn(declaration, resolve)) {
      const exported = items.find(({ declarations }) => declarations.includes(type));
      if (exported) uses.add(exported);
      else if (ts.isTypeAliasDeclaration(type)) shown.add(type);
    }
  }
  uses.delete(item);

  const tidy = code => format(code.replace(/this: void(, )?/g, ''), { ...style, parser: 'typescript' });
  const own = item.declarations.map(each => printDeclaration(each, item)).join('\n');
  // A member is no statement, and can be formatted only inside a type.
  const asMembers = async () => (await tidy(`interface _ {\n${own}\n}`)).replace(/^interface _ \{\n|^\}\n|^ {2}/gm, '');
  const aliases = [...shown].slice(item.declarations.length).map(each => printDeclaration(each));
  const parts = [await (item.owner ? asMembers() : tidy(own)), await tidy(aliases.join('\n'))];
  return { code: parts.filter(Boolean).join('\n'), uses: [...uses] };
}
