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
import { isCleanupBlock } from './cleanup.js';
import { type File, MOST_DEPTH } from './file.js';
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
 * Makes a test of whether `holds` is true of a node or of one around it. Code in a function that only this file can call
 * also counts if that is so at each place where its name is used.
 */
function alwaysWithin(holds: (file: File, around: Node) => boolean): (file: File, node: Node) => boolean {
  const answers = new WeakMap<Node, boolean>();

  return (file, start) => {
    // Of functions that call each other, each is taken to pass until one has failed.
    const assumed = new Set<Node>();

    function holdsAtEachMention(named: Node, depth: number): boolean {
      if (answers.has(named) || assumed.has(named)) return answers.get(named) ?? true;
      assumed.add(named);
      const mentions = mentionsOf(file.source, named).filter(mention => !contains(named, mention));
      const answer =
        depth < MOST_DEPTH &&
        mentions.length > 0 &&
        !isPublic(named) &&
        mentions.every(each => holdsAt(each, depth + 1));
      if (!answer) answers.set(named, false);
      return answer;
    }

    function holdsAt(node: Node, depth: number): boolean {
      const fn = functionAround(node);
      // A call may give a function too, as one of `task` does.
      const named = fn ? pathUp(fn).filter(each => isFunction(each) || each.type === 'CallExpression') : [];
      return (
        pathUp(node, file.source.ast).some(around => holds(file, around)) ||
        named.some(each => holdsAtEachMention(each, depth))
      );
    }

    if (!holdsAt(start, 0)) return false;
    for (const named of assumed) if (!answers.has(named)) answers.set(named, true);
    return true;
  };
}

const UNCANCELED = new Set<string | undefined>(['cpromise.shield', 'cpromise.commit']);

/** Whether `node` is handed over as work that no cancel from above interrupts. */
export function isShieldedWork(file: File, node: Node): boolean {
  const place = placeOf(file, node);
  if (place?.isCleanup || UNCANCELED.has(place?.taker)) return true;
  return node.type === 'CallExpression' && methodCallOf(node)?.name === 'atomic' && UNCANCELED.has(makerOf(file, node));
}

function isCleanup(file: File, node: Node): boolean {
  if (isCleanupBlock(file, node)) return true;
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
export const isBeyondCancel = alwaysWithin(isProtectedWork);

/**
 * Whether `node` is meant to go on after a cancel. So is cleanup or a cancel handler, though a cancel reaches it.
 */
export const outlastsCancel = alwaysWithin((file, around) => isCleanup(file, around) || isProtectedWork(file, around));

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
export const isUnderGrace = alwaysWithin(isGivenGrace);
