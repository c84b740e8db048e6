import { asyncKeywordOf, converting } from '../convert/function.js';
import { obstacleOf, OBSTACLES } from '../convert/obstacles.js';
import type { Fn } from '../syntax/nodes.js';
import { defineRule } from './define.js';

/** Converts async functions to tasks, and reports those that it has to leave. */
export const convertAsync = defineRule(
  {
    description: 'Convert async functions to tasks',
    fixable: 'code',
    messages: {
      ...OBSTACLES,
      convert:
        'A cancel cannot stop an async function. Convert it to a task, and then look at what `configs.review` reports.',
    },
  },
  (file, report) => {
    function check(fn: Fn): void {
      if (!fn.async) return;
      const { loc } = asyncKeywordOf(file.source, fn);
      const obstacle = obstacleOf(file, fn);
      report(obstacle ? { loc, messageId: obstacle } : { loc, messageId: 'convert', fix: () => converting(file, fn) });
    }
    return { FunctionDeclaration: check, FunctionExpression: check, ArrowFunctionExpression: check };
  },
);
