// At which yields a task can get a cancel, and where code asks about one.
import { branchesOf } from '../syntax/fate.js';
import { inner, keyOf, type Node, type SourceCode, type Tree } from '../syntax/nodes.js';
import { calledBy } from '../syntax/variables.js';
import { nodesIn, ownNodes } from '../syntax/walk.js';
import { type File, remembered } from './file.js';
import { makerOf } from './promises.js';
import { waitedBy } from './work.js';

function isShield(file: File, work: Node): boolean {
  const branches = branchesOf(inner(work));
  if (branches.length) return branches.every(each => isShield(file, each));
  return makerOf(file, waitedBy(file, work) ?? work) === 'cpromise.shield';
}

/** Whether a cancel can stop the task at this `yield`. It cannot at a shield, or in a helper that yields only those. */
export const isCheckpoint = remembered((file, { argument, delegate }: Tree.YieldExpression): boolean => {
  if (!argument) return true;
  const helper = delegate && calledBy(file.source, inner(argument));
  if (helper && helper.generator) return hasCheckpoint(file, helper.body);
  return !isShield(file, argument);
});

/** Whether `code` has a checkpoint of the task that runs it. */
export const hasCheckpoint = (file: File, code: Node): boolean =>
  ownNodes(file.source, code, 'YieldExpression').some(each => isCheckpoint(file, each));

const QUESTIONS = /^(isCanceled|aborted|throwIfCanceled|throwIfAborted|isCanceledError|CanceledError|rethrow)$/;

/** Whether `code` looks at whether there has been a cancel. */
export const asksAboutCancel = (source: SourceCode, code: Node): boolean =>
  nodesIn(source, code).some(each => QUESTIONS.test(each.type === 'Identifier' ? each.name : (keyOf(each) ?? '')));
