// What holds for code because of where it stands: in cleanup, in a shield, under a grace.
import { contains, functionAround, isFunction, methodCallOf, callWith, type Node, pathUp } from '../syntax/nodes.js';
import { follow, mentionsOf } from '../syntax/variables.js';
import type { File } from './file.js';
import { makerOf } from './promises.js';
import { hasOption, placeOf } from './work.js';

/**
 * Whether `holds` is true of `node` or of a node around it. Code in a function that has a name also counts if that is
 * so at each place where the file uses the name.
 */
function isAlwaysWithin(file: File, start: Node, holds: (around: Node) => boolean): boolean {
  const answers = new Map<Node, boolean>();

  function holdsAtEachMention(named: Node): boolean {
    if (!answers.has(named)) {
      const mentions = mentionsOf(file.source, named).filter(mention => !contains(named, mention));
      answers.set(named, true).set(named, mentions.length > 0 && mentions.every(holdsAt));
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

/** Whether `node` runs only where it is meant to outlast a cancel: in cleanup, a shield, a commit or detached work. */
export function outlastsCancel(file: File, node: Node): boolean {
  return isAlwaysWithin(
    file,
    node,
    around =>
      isCleanup(file, around) || isShieldedWork(file, around) || placeOf(file, around)?.taker === 'cpromise.detach',
  );
}

function isGivenGrace(file: File, work: Node): boolean {
  const place = placeOf(file, work);
  if (!place || place.isCleanup) return false;
  const { call, taker } = place;
  const options = call.arguments.slice(taker === 'cpromise.forRequest' || taker === 'cpromise.forEach' ? 2 : 1, 3);
  // A limiter and a group get it when they are made.
  const runner = taker === 'limiter' ? call.callee : taker === 'group.spawn' && methodCallOf(call)?.object;
  const creation = runner && follow(file.source, runner);
  if (creation && creation.type === 'CallExpression') options.push(...creation.arguments);
  return (
    !/^(scope\.use|cpromise\.timeout)$/.test(taker) && options.some(each => hasOption(file, each, 'grace') !== false)
  );
}

/** Whether `node` runs only below work that has the option `grace`, or options that cannot be seen. */
export const isUnderGrace = (file: File, node: Node): boolean =>
  isAlwaysWithin(file, node, around => isGivenGrace(file, around));
