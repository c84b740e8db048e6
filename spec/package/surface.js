// Prints the published declarations without their comments. To accept a change of the surface:
//   node spec/package/surface.js > spec/package/surface.txt
import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';

const printer = ts.createPrinter({ removeComments: true });
const files = readdirSync('dist/types', { recursive: true }).filter(file => file.endsWith('.d.ts'));
for (const file of files.sort()) {
  const source = ts.createSourceFile(file, readFileSync(`dist/types/${file}`, 'utf8'), ts.ScriptTarget.Latest);
  console.log(`# ${file}\n${printer.printFile(source)}`);
}
