import { escapeControls } from '../base/stacks/frames.js';
import type { CPromise } from '../base/types.js';
import { inspectTree, type TreeNode } from '../core/surface/index.js';

// Deeper levels are not indented further, so that the text grows only with the number of nodes.
const DEEPEST_INDENT = 300;

function describe({ name, state, progress, waitingFor }: TreeNode): string {
  const percent = progress > 0 && progress < 1 ? ` ${Math.floor(progress * 100)}%` : '';
  return escapeControls(`${name} [${state}${percent}]${waitingFor ? ` waiting for ${waitingFor}` : ''}`);
}

/**
 * Draws a task tree as text, one line for each node.
 *
 * @example
 * const job = CPromise.from(function* checkout() {
 *   yield* CPromise.delay(10).label('payment');
 * });
 * console.log(formatTree(job));
 * // prints: checkout [running] waiting for payment
 * // prints: └─ payment [running] waiting for a timer
 */
export function formatTree(task: CPromise<unknown>): string {
  const lines: string[] = [];
  const stack = [{ node: inspectTree(task), branch: '', indent: '' }];
  for (let top; (top = stack.pop());) {
    const { node, branch, indent } = top;
    lines.push(branch + describe(node));
    for (let index = node.children.length - 1; index >= 0; index--) {
      const isLast = index === node.children.length - 1;
      stack.push({
        node: node.children[index]!,
        branch: indent + (isLast ? '└─ ' : '├─ '),
        indent: indent.length < DEEPEST_INDENT ? indent + (isLast ? '   ' : '│  ') : indent,
      });
    }
  }
  return lines.join('\n');
}
