import type { File } from '../analysis/file.js';
import { contains, type Node } from '../syntax/nodes.js';
import { mayPrecede } from '../syntax/order.js';
import { hostOf, ownNodes } from '../syntax/walk.js';
import { defineRule } from './define.js';

function followsAwait({ source }: File, node: Node): boolean {
  const fn = hostOf(node);
  if (!fn?.async) return false;
  // A `for await` first waits when it has its source.
  const loops = ownNodes(source, fn.body, 'ForOfStatement').filter(loop => loop.await && !contains(loop.right, node));
  const waits = [...ownNodes(source, fn.body, 'AwaitExpression'), ...loops.map(loop => loop.right)];
  return waits.some(wait => mayPrecede(wait, node));
}

/** Finds a `commit` that starts after an `await`, where it has no owner. */
export const spawnCommit = defineRule(
  {
    description: 'Require spawn around a commit that follows an await',
    messages: {
      ownerless:
        'After an `await` a commit belongs to no task, so it starts in spite of a cancel, and a timeout can hide its success. Write `spawn(() => CPromise.commit(…))`.',
    },
  },
  (file, report) => ({
    CallExpression(node) {
      if (file.nameOf(node.callee) === 'cpromise.commit' && followsAwait(file, node))
        report({ node, messageId: 'ownerless' });
    },
  }),
);
