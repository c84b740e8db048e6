import type ts from 'typescript';
import type { File } from '../analysis/file.js';
import { hasChosenOwner, isCPromise, startOfChain } from '../analysis/promises.js';
import { isBeyondCancel } from '../analysis/surroundings.js';
import { isDropped } from '../syntax/fate.js';
import { functionAround, inner, methodCallOf, type Node } from '../syntax/nodes.js';
import { defineRule } from './define.js';

/** Whether `call` gives a promise from the project's own code. A function that has been converted still says `Promise`. */
function mayBeConverted({ types }: File, call: Node): boolean {
  const declaration = call.type === 'CallExpression' && types?.mayHave(call, 'then') && types.declarationOf(call);
  if (!declaration || declaration.getSourceFile().isDeclarationFile) return false;
  return !(declaration as ts.FunctionDeclaration).modifiers?.some(modifier => modifier.getText() === 'async');
}

function startsOwnedWork(file: File, node: Node): boolean {
  const start = startOfChain(file, node);
  if (!/^(Call|New)Expression$/.test(start.type) || methodCallOf(node)?.name === 'cancelAndWait') return false;
  if (hasChosenOwner(file, node) || hasChosenOwner(file, start)) return false;
  return isCPromise(file, start) || mayBeConverted(file, start);
}

/** Finds work that is started and not waited for. */
export const noFloatingTask = defineRule(
  {
    description: 'List the work that is started and not waited for',
    messages: {
      floating:
        'Nothing waits for this work, and it stops if a task above it is canceled or fails. If that is right, use `spawn`. If it has to go on, use `CPromise.detach`.',
    },
  },
  (file, report) => {
    function check(node: Node): void {
      // No task is above the top of a module.
      if (isDropped(node) && functionAround(node) && startsOwnedWork(file, inner(node)) && !isBeyondCancel(file, node))
        report({ node, messageId: 'floating' });
    }
    return { CallExpression: check, NewExpression: check };
  },
);
