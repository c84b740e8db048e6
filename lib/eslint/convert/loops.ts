// What a `for await` becomes.
import type { File } from '../analysis/file.js';
import { indentOf } from '../fixes/text.js';
import { type Node, type Tree } from '../syntax/nodes.js';
import { calledBy, follow } from '../syntax/variables.js';
import { ownNodes } from '../syntax/walk.js';
import type { Rewrite } from './rewrite.js';
import { needsShield } from './shields.js';
import { waitForValue } from './waits.js';

/** A `for await` waits for each item of a sync source, and takes those of an async one as they are. */
function kindOf({ source, types }: File, node: Node): 'sync' | 'async' | 'either' {
  if (types && !types.isAny(types.of(node))) {
    const areAsync = types
      .partsOf(types.of(node))
      .map(part => part.getProperties().some(({ name }) => name.startsWith('__@asyncIterator')));
    return areAsync.every(Boolean) ? 'async' : areAsync.some(Boolean) ? 'either' : 'sync';
  }
  const value = follow(source, node);
  const maker = calledBy(source, value);
  if (maker?.generator) return maker.async ? 'async' : 'sync';
  return value.type === 'ArrayExpression' ? 'sync' : 'either';
}

/** The statements of the loop's body, written as if they stood beside the loop. They will follow the statement `first`. */
function bodyOf(rewrite: Rewrite, { body }: Tree.ForOfStatement, indent: string, first: string): string {
  const { source } = rewrite.file;
  const names = new Set(first.match(/[\p{ID_Continue}$]+/gu));
  const scope = source.getScope(body);
  const clashes = scope.block === body && scope.variables.some(({ name }) => names.has(name));
  if (body.type !== 'BlockStatement' || clashes) return rewrite.textOf(body.range);
  const text = rewrite.textOf([body.range[0] + 1, body.range[1] - 1]).trim();
  return text.replaceAll(`\n${indent}${rewrite.tab}`, `\n${indent}`);
}

function assigning(rewrite: Rewrite, left: Node, value: string): string {
  const text = `${rewrite.textOf(left.range)} = ${value}`;
  return left.type === 'ObjectPattern' ? `(${text});` : `${text};`;
}

function loopInPlaceOf(rewrite: Rewrite, statement: Node, loop: Tree.ForOfStatement): string {
  const { file, imports } = rewrite;
  const { right, left } = loop;
  const indent = indentOf(file.source, statement);
  const kind = kindOf(file, right);
  const [reader, step] = [rewrite.newName('reader'), rewrite.newName('step')];
  const shield = `${imports.nameAt(loop, 'CPromise')}.shield`;
  const statements: string[] = [];

  let source = right.type === 'SequenceExpression' ? `(${rewrite.textOf(right.range)})` : rewrite.textOf(right.range);
  let item = kind === 'async' ? `${step}.value` : waitForValue(rewrite, loop, `${step}.value`);
  if (kind === 'either') {
    const name = rewrite.newName('source');
    statements.push(`const ${name} = ${source};`);
    source = name;
    const isAsync = `${rewrite.globalAt(loop, 'Symbol')}.asyncIterator in ${rewrite.globalAt(loop, 'Object')}(${name})`;
    item = `${isAsync} ? ${step}.value : ${item}`;
    if (file.isTypeScript) item = `(${item}) as Awaited<typeof ${step}.value>`;
  }
  const isAny = file.isTypeScript && file.types?.isAny(file.types.of(right));
  statements.push(`const ${reader} = ${imports.nameAt(loop, 'iterate')}${isAny ? '<any>' : ''}(${source});`);

  const labels = rewrite.textOf([statement.range[0], loop.range[0]]);
  const read = needsShield(file, loop) ? `${shield}(${reader}.next)` : `${reader}.next()`;
  const first = assigning(rewrite, left, item);
  const body = rewrite.block(indent, [first, bodyOf(rewrite, loop, indent, first)].filter(Boolean));
  const reading = rewrite.block(indent, [`${labels}for (let ${step}; !(${step} = yield* ${read}).done; ) ${body}`]);
  // An error of the body hides that of the close, as in a `for await`. A cancel does not.
  const error = rewrite.newName('error');
  const isCanceled = `${imports.nameAt(loop, 'currentScope')}().isCanceled`;
  const failing = [
    `if (!${isCanceled}) yield* ${shield}(() => ${reader}.return().catch(() => {}));`,
    `throw ${error};`,
  ];
  const closing = [`yield* ${shield}(${reader}.return);`];
  statements.push(
    `try ${reading} catch (${error}) ${rewrite.block(indent, failing)} finally ${rewrite.block(indent, closing)}`,
  );
  return statement.parent!.type === 'BlockStatement'
    ? statements.join(rewrite.newline + indent)
    : rewrite.block(indent, statements);
}

/** Replaces each `for await` of the function. */
export function convertLoops(rewrite: Rewrite): void {
  for (const loop of ownNodes(rewrite.file.source, rewrite.fn.body, 'ForOfStatement').filter(each => each.await)) {
    let statement: Node = loop;
    // A label has to stay on the loop itself, for `continue`.
    while (statement.parent!.type === 'LabeledStatement') statement = statement.parent;
    rewrite.replace(statement, () => loopInPlaceOf(rewrite, statement, loop));
  }
}
