// What holds for code because of where it stands: in cleanup, in a shield, under a grace.
import {
  contains,
  functionAround,
  isFunction,
  methodCallOf,
  callWith,
  keyOf,
  type Node,
  outer,
  pathUp,
} from '../syntax/nodes.js';
import { follow, mentionsOf } from '../syntax/variables.js';
import type { File } from './file.js';
import { makerOf } from './promises.js';
import { hasOption, namesIn, placeOf } from './work.js';

/** Whether other files can call `named`, which is a function or the call that makes one. */
function isPublic(named: Node): boolean {
  const holder = outer(named).parent!;
  if (holder.type === 'VariableDeclarator') return holder.parent.parent.type === 'ExportNamedDeclaration';
  if (named.type === 'FunctionDeclaration') return holder.type.startsWith('Export');
  return !keyOf(holder)?.startsWith('#') && !('accessibility' in holder && holder.accessibility === 'private');
}

/**
 * Whether `holds` is true of `start` or of a node around it. Code in a function that only this file can call also
 * counts if that is so at each place where its name is used.
 */
function isAlwaysWithin(file: File, start: Node, holds: (around: Node) => boolean): boolean {
  const answers = new Map<Node, boolean>();

  function holdsAtEachMention(named: Node): boolean {
    if (!answers.has(named)) {
      const mentions = mentionsOf(file.source, named).filter(mention => !contains(named, mention));
      answers.set(named, true).set(named, mentions.length > 0 && !isPublic(named) && mentions.every(holdsAt));
    }
    return answers.get(named)!;
  }

  function holdsAt(node: Node): boolean {
    const fn = functionAround(node);
    // A call may give a function too, as one of `task` does.
    const named = fn ? pathUp(fn).filter(each => isFunction(each) || each.type === 'CallExpression') : [];
    return pathUp(node, file.source.ast).some(holds) || named.some(holdsAtEachMention);
  }

  return holdsAt(start);
}

const UNCANCELED = new Set<string | undefined>(['cpromise.shield', 'cpromise.commit']);

/** Whether `node` is handed over as work that no cancel from above interrupts. */
export function isShieldedWork(file: File, node: Node): boolean {
  const place = placeOf(file, node);
  if (place?.isCleanup || UNCANCELED.has(place?.taker)) return true;
  return node.type === 'CallExpression' && methodCallOf(node)?.name === 'atomic' && UNCANCELED.has(makerOf(file, node));
}

function isCleanup(file: File, node: Node): boolean {
  const { parent } = node;
  if (parent?.type === 'TryStatement') return parent.finalizer === node;
  const call = callWith(node);
  if (!call) return false;
  return (
    file.nameOf(call.callee) === 'scope.onCancel' ||
    /^(finally|canceled|onCancel)$/.test(methodCallOf(call)?.name ?? '')
  );
}

const isProtectedWork = (file: File, node: Node): boolean =>
  isShieldedWork(file, node) || placeOf(file, node)?.taker === 'cpromise.detach';

/** Whether no cancel of a caller reaches `node`: it runs only in a defer, a shield, a commit or detached work. */
export const isBeyondCancel = (file: File, node: Node): boolean =>
  isAlwaysWithin(file, node, around => isProtectedWork(file, around));

/**
 * Whether `node` is meant to go on after a cancel. So is a `finally` or a cancel handler, though a cancel reaches it.
 */
export const outlastsCancel = (file: File, node: Node): boolean =>
  isAlwaysWithin(file, node, around => isCleanup(file, around) || isProtectedWork(file, around));

const OPTIONS_THIRD = new Set(namesIn('cpromise', 'forRequest forEach mapEach timeout useTaskEffect'));

function isGivenGrace(file: File, work: Node): boolean {
  const place = placeOf(file, work);
  if (!place || place.isCleanup) return false;
  const { call, taker } = place;
  const options = call.arguments.slice(OPTIONS_THIRD.has(taker) ? 2 : 1, 3);
  // A limiter and a group get it when they are made.
  const runner = taker === 'limiter' ? call.callee : taker === 'group.spawn' && methodCallOf(call)?.object;
  const creation = runner && follow(file.source, runner);
  if (creation && creation.type === 'CallExpression') options.push(...creation.arguments);
  return taker !== 'scope.use' && options.some(each => hasOption(file, each, 'grace') !== false);
}

/** Whether `node` runs only below work that has the option `grace`, or options that cannot be seen. */
export const isUnderGrace = (file: File, node: Node): boolean =>
  isAlwaysWithin(file, node, around => isGivenGrace(file, around));
