import type { File } from '../analysis/file.js';
import { isCallOfMaker } from '../analysis/promises.js';
import { isInTaskGenerator } from '../analysis/tasks.js';
import { waitedBy } from '../analysis/work.js';
import { Imports } from '../fixes/imports.js';
import { type Edit, inserting, separatorAfter } from '../fixes/text.js';
import { isDropped } from '../syntax/fate.js';
import type { Node } from '../syntax/nodes.js';
import { defineRule } from './define.js';

function fix(file: File, node: Node, operand: Node): Edit[] {
  const keyword = file.source.getFirstToken(node)!;
  const star = inserting(keyword.range[1], '*');
  const isIterable =
    waitedBy(file, operand) || isCallOfMaker(file, operand) || file.types?.has(operand, 'cancelAndWait');
  if (isIterable) return [star];
  // A helper's generator gets a `wait` too. With a bare `yield*` it would no longer be a task of its own.
  const imports = new Imports(file);
  const [start] = file.source.getTokenAfter(keyword)!.range;
  const opening = `${start === keyword.range[1] ? ' ' : ''}${imports.nameAt(node, 'wait')}(`;
  return imports.with(
    star,
    inserting(start, opening),
    inserting(node.range[1], `)${separatorAfter(file.source, node)}`),
  );
}

/** Finds a plain `yield` whose result is used, in TypeScript. */
export const typedYield = defineRule(
  {
    description: 'Require yield* where TypeScript code uses the result',
    fixable: 'code',
    messages: {
      untyped: 'A plain `yield` gives `any`. Write `yield* wait(work)`, or `yield* promise` for a CPromise.',
    },
  },
  (file, report) => ({
    YieldExpression(node) {
      const { argument, delegate } = node;
      if (file.isTypeScript && argument && !delegate && !isDropped(node) && isInTaskGenerator(file, node))
        report({ node, messageId: 'untyped', fix: () => fix(file, node, argument) });
    },
  }),
);
