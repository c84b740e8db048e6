// Turns a snippet of the docs into JavaScript that Node can run.
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { PAGES, snippetsOf } from './docs.js';
import { expect } from './index.js';

const STRICT = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
  jsx: ts.JsxEmit.ReactJSX,
  types: ['node'],
  skipLibCheck: true,
};

/** All typed snippets are files of one program in the project's root, since each program takes a second to load. */
function createChecker() {
  const snippets = PAGES.flatMap(page => snippetsOf(page, ['ts', 'tsx']));
  const sources = new Map(snippets.map(({ language, source }, index) => [`snippet-${index}.${language}`, source]));
  const host = ts.createCompilerHost(STRICT);
  host.readFile = name => sources.get(name) ?? ts.sys.readFile(name);
  const program = ts.createProgram([...sources.keys()], STRICT, host);
  return source => {
    const [name] = [...sources].find(([, each]) => each === source);
    return ts.formatDiagnostics(ts.getPreEmitDiagnostics(program, program.getSourceFile(name)), host);
  };
}

let typeErrorsOf;

/** TypeScript must pass the strict checker. A component is rendered on a server, which shows that its hooks are right. */
export function toJavaScript({ language, source }) {
  if (language === 'js') return source;
  if (language.startsWith('ts')) expect((typeErrorsOf ??= createChecker())(source)).to.equal('');
  const compile = text => transformSync(text, { loader: language, jsx: 'automatic', target: 'es2022' }).code;
  if (!language.endsWith('x')) return compile(source);
  return `${compile(source.replace('export default', 'const Page ='))}
    const html = (await import('react-dom/server')).renderToString((await import('react')).createElement(Page));
    if (!html) throw new Error('nothing was rendered');`;
}
