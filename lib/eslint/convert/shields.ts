// Which waits of an async function a cancel must not stop: those of cleanup, and those for what that undoes.
import { alwaysThrows, cleanupAround, isCleanupBlock } from '../analysis/cleanup.js';
import { type File, remembered } from '../analysis/file.js';
import { rejectionHandlerOf } from '../analysis/handlers.js';
import { wordsIn } from '../fixes/text.js';
import { once } from '../syntax/memo.js';
import {
  callWith,
  type Fn,
  functionAround,
  inner,
  isFunction,
  lastNameOf,
  type Node,
  outer,
  type Tree,
} from '../syntax/nodes.js';
import { follow } from '../syntax/variables.js';
import { ownNodes } from '../syntax/walk.js';

// Only calls that end by themselves. One that waits for work, as the read of a queue does, has to stay a checkpoint.
const OPENERS =
  /^(acquire|begin|connect|lock|mkdir|mkdtemp|open|opendir|savepoint|(create|get)Connection|startTransaction)(?![a-z])|^transaction$/;
const OPENING_SQL = /^.\s*(begin|start\s+transaction|savepoint)\b/i;

/** Whether the name of a call, or the SQL that it sends, says that it opens something. */
function isOpening({ source }: File, { argument }: Tree.AwaitExpression): boolean {
  const call = inner(argument);
  if (call.type !== 'CallExpression' || call.arguments.some(each => isFunction(follow(source, each)))) return false;
  const [first] = call.arguments;
  const sql = first && /Literal$/.test(first.type) ? source.getText(first) : '';
  return OPENERS.test(lastNameOf(inner(call.callee)) ?? '') || OPENING_SQL.test(sql);
}

/** The waits that lead straight up to `statement`, as long as each opens something. */
function openingsBefore(file: File, statement: Tree.TryStatement): Node[] {
  const { source } = file;
  const found: Node[] = [];
  for (let each: Node | undefined = statement; (each = statementBefore(each));) {
    const waits = ownNodes(source, each, 'AwaitExpression');
    const isSimple = /^(VariableDeclaration|(Expression|If)Statement)$/.test(each.type);
    if (!isSimple || !waits.every(wait => isOpening(file, wait))) break;
    found.push(...waits);
  }
  return found;
}

const placesIn = once(
  (block: Tree.BlockStatement) => new Map<Node, number>(block.body.map((each, index) => [each, index])),
);

function statementBefore(statement: Node): Node | undefined {
  const block = statement.parent!;
  return block.type === 'BlockStatement' ? block.body[placesIn(block).get(statement)! - 1] : undefined;
}

/** The waits for what the cleanup of `statement` undoes. A cancel in one would skip that, or hide the resource from it. */
function openingsOf(file: File, statement: Tree.TryStatement): Node[] {
  const { source } = file;
  const { block, handler, finalizer } = statement;
  const cleanup = [handler?.body, finalizer].flatMap(each => (each && isCleanupBlock(file, each) ? each : []));
  if (!cleanup.length) return [];
  const names = new Set(cleanup.flatMap(each => [...wordsIn(source, each)]));
  const waits = ownNodes(source, block, 'AwaitExpression');
  const inside = waits.filter(wait => {
    const { left } = outer(wait).parent as Partial<Tree.AssignmentExpression>;
    return left?.type === 'Identifier' && names.has(left.name) && isOpening(file, wait);
  });
  // With no checkpoint left, a loop around it could never be stopped.
  const hasCheckpoint =
    waits.length > inside.length || ownNodes(source, block, 'ForOfStatement').some(loop => loop.await);
  return hasCheckpoint ? [...openingsBefore(file, statement), ...inside] : [];
}

const openingsIn = remembered(
  (file, fn: Fn) => new Set(ownNodes(file.source, fn.body, 'TryStatement').flatMap(each => openingsOf(file, each))),
);

/** Whether `fn` is to a chain of promises what a `catch` that always throws is to a `try`. */
function isRethrowingHandler(file: File, fn: Fn): boolean {
  const call = callWith(fn);
  return !!call && rejectionHandlerOf(call) === outer(fn) && !!alwaysThrows(file, fn.body);
}

/** Whether the `await` or the `for await` at `node` becomes a shield, and not a checkpoint. */
export function needsShield(file: File, node: Node): boolean {
  const fn = functionAround(node)!;
  return cleanupAround(file, node).length > 0 || isRethrowingHandler(file, fn) || openingsIn(file, fn)!.has(node);
}
