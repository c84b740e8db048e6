// Writes expressions so that they mean the same in their place.
import type { TSESLint } from '@typescript-eslint/utils';
import { perFile } from '../syntax/memo.js';
import { type Node, pathUp, type SourceCode } from '../syntax/nodes.js';

export type Edit = TSESLint.RuleFix;

/** The edit that puts `text` in the place of `node`. */
export const replacing = ({ range }: Pick<Node, 'range'>, text: string): Edit => ({ range, text });

/** The edit that puts `text` at `offset`. */
export const inserting = (offset: number, text: string): Edit => ({ range: [offset, offset], text });

/** The text of `node` as an argument, or as the body of an arrow function. */
export function operandText(source: SourceCode, node: Node): string {
  const text = source.getText(node);
  return node.type === 'SequenceExpression' || text.startsWith('{') ? `(${text})` : text;
}

/** The nodes in which a `yield` would take more than its operand, or is not allowed. */
const TIGHT =
  /^(Binary|Logical|Unary|TaggedTemplate|Class|TS(As|Satisfies|NonNull|Instantiation))Expression$|^TSTypeAssertion$|^ClassDeclaration$/;

function needsParentheses(source: SourceCode, node: Node): boolean {
  if (source.getTokenBefore(node)?.value === '(' && source.getTokenAfter(node)?.value === ')') return false;
  const parent = node.parent!;
  if (parent.type === 'ConditionalExpression') return parent.test === node;
  if (parent.type === 'MemberExpression') return parent.object === node;
  if (parent.type === 'CallExpression' || parent.type === 'NewExpression') return parent.callee === node;
  // An `await` around it is not tight: that is converted too, and makes it an argument.
  return TIGHT.test(parent.type);
}

/** `';'` if `node` begins a statement that would join the one before it, were it to begin with a bracket. */
export function separatorBefore(source: SourceCode, node: Node): string {
  let statement = node;
  while (statement.parent?.range[0] === node.range[0] && statement.type !== 'ExpressionStatement')
    statement = statement.parent;
  const isInList = /^(BlockStatement|Program|SwitchCase|StaticBlock|TSModuleBlock|SvelteScriptElement)$/.test(
    statement.parent?.type ?? '',
  );
  const isOpen = !/^[;{:]$/.test(source.getTokenBefore(node)?.value ?? ';');
  return statement.type === 'ExpressionStatement' && isInList && isOpen ? ';' : '';
}

/** The tokens that can go on from an expression, and can also begin a statement or a member of a class. */
export const JOINS = /^([([`+\-*/<]|in$|instanceof$)/;

/** `';'` if `node` ends a statement that the next would join, were it to end with a bracket. */
export function separatorAfter(source: SourceCode, node: Node): string {
  const isEnded = (each: Node): boolean =>
    each.range[1] === node.range[1] && /(Statement|Declaration|PropertyDefinition|AccessorProperty)$/.test(each.type);
  return JOINS.test(source.getTokenAfter(node)?.value ?? '') && pathUp(node).some(isEnded) ? ';' : '';
}

/** `text`, which is a `yield`, as it must be written in the place of `node`. */
export function yieldInPlaceOf(source: SourceCode, node: Node, text: string): string {
  const whole = needsParentheses(source, node) ? `${separatorBefore(source, node)}(${text})` : text;
  return whole + separatorAfter(source, node);
}

/** The white space with which the line of `node` begins. */
export const indentOf = (source: SourceCode, { loc }: Pick<Node, 'loc'>): string =>
  /^\s*/.exec(source.lines[loc.start.line - 1]!)![0];

/** The line break that the file uses. */
export const newlineOf = perFile(({ text }): string => (text.includes('\r\n') ? '\r\n' : '\n'));

/** `base`, or `base` with a number, so that it is not in `taken`. */
export function freeName(base: string, taken: ReadonlySet<string>): string {
  let name = base;
  for (let number = 2; taken.has(name); number++) name = `${base}${number}`;
  return name;
}

/** The words in `node` that may be the names of variables. */
export function wordsIn(source: SourceCode, node: Node): Set<string> {
  const tokens = source.getTokens(node);
  return new Set(tokens.filter((_, at) => !/^\??\.$/.test(tokens[at - 1]?.value ?? '')).map(({ value }) => value));
}
