// Lints samples with the plugin: as TypeScript with types and without, and as JavaScript if they are that.
import { join } from 'node:path';
import { Linter } from 'eslint';
import ts from 'typescript';
import { parser } from 'typescript-eslint';
import plugin from '../../lib/eslint/index.js';
import { expect } from './index.js';
import { ROOT } from './process.js';

const PROJECT = join(ROOT, 'spec/eslint/project');
const WITH_TYPES = { projectService: true, tsconfigRootDir: PROJECT, disallowAutomaticSingleRunInference: true };
const MODES = {
  typed: { name: 'sample.ts', languageOptions: { parser, parserOptions: WITH_TYPES } },
  untyped: { name: 'sample.ts', languageOptions: { parser } },
  js: { name: 'sample.js', languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
  tsx: { name: 'sample.tsx', languageOptions: { parser } },
  vue: { name: 'sample.vue', languageOptions: { parser } },
  cjs: { name: 'sample.cjs', languageOptions: {} },
};
const linter = new Linter({ cwd: PROJECT });

/** `rule` is the name of one rule, or a list. */
function argumentsFor(rule, mode) {
  const { name, languageOptions } = MODES[mode];
  const rules = Object.fromEntries([rule].flat().map(each => [`cpromise/${each}`, 'error']));
  return [{ files: [name], languageOptions, plugins: { cpromise: plugin }, rules }, join(PROJECT, name)];
}

/** Takes away the indentation that a sample has in its spec. */
export function dedent(text) {
  const [, indent] = /^\n( *)/.exec(text) ?? [];
  return indent === undefined ? text : text.replaceAll(`\n${indent}`, '\n').trim();
}

export const lint = (rule, code, mode) => linter.verify(code, ...argumentsFor(rule, mode));

export const modesOf = (rule, code) => ['typed', 'untyped', ...(lint(rule, code, 'js')[0]?.fatal ? [] : ['js'])];

/** What is left to report after `--fix`, and the code. */
export const fix = (rule, code, mode) => linter.verifyAndFix(code, ...argumentsFor(rule, mode));

/** The code after the suggestion of the first report. */
export function suggested(rule, code, mode = 'untyped') {
  const { range, text } = lint(rule, code, mode)[0].suggestions[0].fix;
  return code.slice(0, range[0]) + text + code.slice(range[1]);
}

export function typeErrorsOf(code) {
  const filePath = join(PROJECT, 'sample.ts');
  const { program } = parser.parseForESLint(code, { ...WITH_TYPES, filePath }).services;
  const errors = program.getSemanticDiagnostics(program.getSourceFile(filePath));
  return errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
}

export const IMPORTS = `import { CPromise, currentScope, forEach, limiter, task, taskGroup, wait } from 'cpromise'; import * as other from './other.js';\n`;

/**
 * Gives a function that declares a spec of `rule`. A line of its sample that ends in `// !` must get one report, one
 * that ends in `// typed` only with types, and any other none. A sample that has no import gets `IMPORTS`.
 */
export const samplesOf = (rule, only) => (title, sample) =>
  it(title, () => {
    const code = (/\b(import|require)\b/.test(sample) ? '' : IMPORTS) + dedent(sample);
    const lines = code.split('\n');
    for (const mode of only ?? modesOf(rule, code)) {
      const marked = lines.filter(line => line.endsWith('// !') || (mode === 'typed' && line.endsWith('// typed')));
      const reported = lint(rule, code, mode).map(({ line, fatal, message }) => (fatal ? message : lines[line - 1]));
      expect(reported, mode).to.eql(marked);
    }
  });
