// Which functions are tasks, and which expressions give the steps of one.
import type ts from 'typescript';
import { branchesOf, carrierOf, isDropped, returnerOf } from '../syntax/fate.js';
import {
  callOf,
  callWith,
  type Fn,
  functionAround,
  inner,
  isGenerator,
  methodCallWith,
  type Node,
  outer,
} from '../syntax/nodes.js';
import { calledBy, follow } from '../syntax/variables.js';
import { ownNodes, resultsOf } from '../syntax/walk.js';
import type { Types } from './checker.js';
import { type File, remembered } from './file.js';
import { nameOfType } from './names.js';
import { isCPromise } from './promises.js';
import { isSource, occurrencesOf, placeOf, placesOf, waitedBy } from './work.js';

const HANDLERS = new Set(['then', 'catch', 'finally', 'canceled']);

/** What a generator yields, by `yield` or by `yield*`. */
const operandsOf = (file: File, fn: Fn): Node[] =>
  ownNodes(file.source, fn.body, 'YieldExpression').flatMap(each => each.argument ?? []);

/** Whether the generator object that `node` gives is handed over as work, or returned by a function that is. */
function isRunAsWork(file: File, node: Node): boolean {
  if (!isSource(file, node) && placeOf(file, node)) return true;
  const fn = returnerOf(node);
  return !!fn && !fn.generator && (placesOf(file, fn).length > 0 || isMappedToWork(file, fn));
}

/** Whether `fn` is in `all(items.map(fn))`, or the like. */
const isMappedToWork = (file: File, fn: Node): boolean =>
  methodCallWith(fn)?.name === 'map' && !!placeOf(file, callWith(fn)!);

function isHandler(file: File, node: Node): boolean {
  const method = methodCallWith(node);
  return !!method && HANDLERS.has(method.name) && isCPromise(file, method.object);
}

/** Whether `call` gives steps by what its declaration says, which may be in another file. */
function isTypedAsSteps(types: Types, call: Node): boolean {
  const parts = types.presentPartsOf(types.of(call));
  if (parts.every(part => types.ourNameOf(part) === 'Steps')) return true;
  if (!parts.every(part => part.getSymbol()?.name === 'Generator')) return false;
  const isOurs = (node: ts.Node): boolean =>
    /^(Steps|CPromise)$/.test(types.ourNameOf(types.checker.getTypeAtLocation(node)) ?? '');
  function delegatesToUs(node: ts.Node): boolean | undefined {
    if ('parameters' in node) return;
    const { asteriskToken, expression } = node as Partial<ts.YieldExpression>;
    return (asteriskToken && expression && isOurs(expression)) || node.forEachChild(delegatesToUs);
  }
  const { body } = (types.declarationOf(call) ?? {}) as Partial<ts.FunctionDeclaration>;
  return !!body && !!delegatesToUs(body);
}

/** Whether a generator function shows by itself that it is a task, without a look at others. */
const showsItself = remembered((file, fn: Fn): boolean => {
  const occurrences = occurrencesOf(file, fn);
  const calls = occurrences.flatMap(each => callOf(each) ?? []);
  if (nameOfType(file, fn.returnType) === 'cpromise.Steps' || placesOf(file, fn).length) return true;
  if (calls.some(call => isRunAsWork(file, call))) return true;
  if (occurrences.some(each => isHandler(file, each) || isMappedToWork(file, each))) return true;
  // A source may yield work for a pool to run.
  if ([...occurrences, ...calls].some(each => isSource(file, each))) return false;
  const isOurs = (node: Node): boolean =>
    !!waitedBy(file, node) || isCPromise(file, node) || (!!file.types && isTypedAsSteps(file.types, inner(node)));
  return operandsOf(file, fn).some(isOurs);
});

/** The generator functions that `fn` yields or delegates to, and those that do so with it. */
const neighborsOf = remembered((file, fn: Fn): Fn[] => {
  const { source } = file;
  const below = operandsOf(file, fn).map(each => calledBy(source, inner(each)) ?? follow(source, each));
  const above = occurrencesOf(file, fn)
    .map(each => carrierOf(callOf(each) ?? each))
    .filter(each => each.parent!.type === 'YieldExpression')
    .map(functionAround);
  const isFree = (each: Fn): boolean =>
    !occurrencesOf(file, each).some(node => isSource(file, callOf(node) ?? outer(node)));
  return isFree(fn) ? [...below, ...above].filter(isGenerator).filter(isFree) : [];
});

/** The generators that are known to be linked to one that shows itself to be a task. */
const linkedToTasks = new WeakSet<Fn>();

/** Whether `fn` is a generator function that runs as a task, or as a part of one. */
export const isTaskGenerator = remembered((file, fn: Fn): boolean => {
  /** Each that has been reached, with the one from which it was. */
  const linked = new Map<Fn, Fn | undefined>(isGenerator(fn) ? [[fn, undefined]] : []);
  for (const [each] of linked) {
    if (linkedToTasks.has(each) || showsItself(file, each)) {
      for (let link: Fn | undefined = each; link; link = linked.get(link)) linkedToTasks.add(link);
      return true;
    }
    for (const neighbor of neighborsOf(file, each) ?? []) if (!linked.has(neighbor)) linked.set(neighbor, each);
  }
  return false;
});

/** Whether a generator only yields work and takes no result, as the source of a pool does too. */
export const mayYieldItems = remembered(
  (file, fn: Fn): boolean =>
    fn.generator &&
    nameOfType(file, fn.returnType) !== 'cpromise.Steps' &&
    ownNodes(file.source, fn.body, 'YieldExpression').every(each => !each.delegate && isDropped(each)),
);

/** Whether `fn` is a task of any kind: a generator, or another function that is handed over as work. */
export const isTask = (file: File, fn: Fn): boolean =>
  fn.generator ? !!isTaskGenerator(file, fn) : placesOf(file, fn).length > 0;

/** Whether `node` stands directly in the generator of a task. */
export function isInTaskGenerator(file: File, node: Node): boolean {
  const fn = functionAround(node);
  return !!fn && !!isTaskGenerator(file, fn);
}

/** Whether `node` is a call that gives the steps of a task, or a `wait()`. Neither does a thing until it is run. */
export const givesSteps = remembered((file, wrapped: Node): boolean => {
  const node = inner(wrapped);
  const allGiveSteps = (nodes: Node[]): boolean => nodes.length > 0 && nodes.every(each => givesSteps(file, each));
  if (node.type !== 'CallExpression') return allGiveSteps(branchesOf(node));
  if (file.nameOf(node.callee) === 'cpromise.wait') return true;
  const fn = calledBy(file.source, node);
  if (!fn) return !!file.types && isTypedAsSteps(file.types, node);
  if (fn.generator || fn.async) return !!isTaskGenerator(file, fn);
  return nameOfType(file, fn.returnType) === 'cpromise.Steps' || allGiveSteps(resultsOf(file.source, fn));
});
