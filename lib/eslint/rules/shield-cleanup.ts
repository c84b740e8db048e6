import { asksAboutCancel, hasCheckpoint, isCheckpoint } from '../analysis/checkpoints.js';
import { cleanupAround } from '../analysis/cleanup.js';
import type { File } from '../analysis/file.js';
import { isForOneKind, letsCancelPass } from '../analysis/handlers.js';
import { isShieldedWork } from '../analysis/surroundings.js';
import { isInTaskGenerator } from '../analysis/tasks.js';
import { occurrencesOf, waitedBy } from '../analysis/work.js';
import { Imports } from '../fixes/imports.js';
import { type Edit, operandText, replacing } from '../fixes/text.js';
import { returnerOf } from '../syntax/fate.js';
import { callOf, type Fn, functionAround, inner, methodCallOf, type Node, pathUp, type Tree } from '../syntax/nodes.js';
import { ownNodes } from '../syntax/walk.js';
import { defineRule } from './define.js';

/** Whether `fn` runs only as cleanup, a shield or a commit, so that no cancel is ever thrown into it. */
function isNeverCanceled(file: File, fn: Fn): boolean {
  const isShielded = (node: Node): boolean => {
    const call = callOf(node);
    return isShieldedWork(file, (call && returnerOf(call)) ?? call ?? node);
  };
  const [itself, ...mentions] = occurrencesOf(file, fn);
  return isShielded(itself!) || (mentions.length > 0 && mentions.every(isShielded));
}

/** Whether a canceled task may come to `node`, which stands in the cleanup `block`. */
function mayFollowCancel(file: File, node: Node, block: Node): boolean {
  const isGuard = (each: Node): boolean => each.type === 'IfStatement' && asksAboutCancel(file.source, each.test);
  if (pathUp(node, block).some(isGuard)) return false;
  const clause = block.parent!;
  if (clause.type !== 'CatchClause') return true;
  const before = clause.body.body.filter(({ range }) => range[1] <= node.range[0]);
  const isForOtherErrors = pathUp(node, block).some(isForOneKind);
  const hasPassed = before.some((_, index) => letsCancelPass(file, before.slice(index), clause.param));
  return hasCheckpoint(file, clause.parent.block) && !isForOtherErrors && !hasPassed;
}

function shielding(file: File, node: Tree.YieldExpression, operand: Node): Edit[] {
  const imports = new Imports(file);
  const CPromise = imports.nameAt(node, 'CPromise');
  const work = waitedBy(file, operand) ?? operand;
  const text = operandText(file.source, work);
  const bare = inner(work);
  // A shield waits for an array that it is given, but not for one that a function returns.
  const isList = bare.type === 'ArrayExpression' || /^(map|flatMap)$/.test(methodCallOf(bare)?.name ?? '');
  const isStarted = isList || /^(Call|New|Conditional|Logical)Expression$/.test(bare.type);
  const argument = isStarted ? `() => ${isList ? `${CPromise}.all(${text})` : text}` : text;
  return imports.with(replacing(node, `yield* ${CPromise}.shield(${argument})`));
}

/** Finds a checkpoint in a `finally`, or in a `catch` that always throws. */
export const shieldCleanup = defineRule(
  {
    description: 'Require a shield around what cleanup waits for',
    hasSuggestions: true,
    messages: {
      checkpoint:
        'After a cancel the task is closed at this checkpoint, and the rest of the cleanup is skipped. Wrap it in `CPromise.shield`, or use `defer`.',
      shield: 'Wrap it in `CPromise.shield`.',
    },
  },
  (file, report) => ({
    YieldExpression(node) {
      if (!cleanupAround(file, node).some(block => mayFollowCancel(file, node, block))) return;
      if (!isInTaskGenerator(file, node) || !isCheckpoint(file, node) || isNeverCanceled(file, functionAround(node)!))
        return;
      const { argument } = node;
      // A `yield` cannot move into the arrow function.
      const canMove = argument && !ownNodes(file.source, argument, 'YieldExpression').length;
      const suggest = canMove ? [{ messageId: 'shield' as const, fix: () => shielding(file, node, argument) }] : [];
      report({ node, messageId: 'checkpoint', suggest });
    },
  }),
);
