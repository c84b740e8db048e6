import type { File } from '../analysis/file.js';
import { isCPromise } from '../analysis/promises.js';
import { lacksSignal } from '../analysis/signals.js';
import { outlastsCancel } from '../analysis/surroundings.js';
import { isTask } from '../analysis/tasks.js';
import { functionAround, methodCallWith, type Node } from '../syntax/nodes.js';
import { runsInPlace } from '../syntax/walk.js';
import { defineRule } from './define.js';

/** Whether `node` is a part of a task's work. A callback that may run at any time, such as a listener, is not. */
function isInTask(file: File, node: Node): boolean {
  const fn = functionAround(node);
  if (!fn) return false;
  const isPart = runsInPlace(fn) || methodCallWith(fn)?.name === 'then';
  return isTask(file, fn) || (isPart && isInTask(file, fn));
}

/** Finds a call in a task that a cancel could stop, if it had the signal. */
export const passSignal = defineRule(
  {
    description: "Require the task's signal in a call that takes one",
    messages: {
      missing:
        "This call takes a signal and gets none, so a cancel cannot stop it. Pass the scope's `signal`. If it has to finish, wrap it in `CPromise.shield`.",
    },
  },
  (file, report) => ({
    CallExpression(node) {
      if (isInTask(file, node) && !isCPromise(file, node) && lacksSignal(file, node) && !outlastsCancel(file, node))
        report({ node, messageId: 'missing' });
    },
  }),
);
