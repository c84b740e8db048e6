// Which expressions give a CPromise, and what has made it.
import { branchesOf } from '../syntax/fate.js';
import { inner, isFunction, methodCallOf, type Node } from '../syntax/nodes.js';
import { calledBy, follow } from '../syntax/variables.js';
import { resultsOf } from '../syntax/walk.js';
import { type File, remembered } from './file.js';
import { nameOfType } from './names.js';
import { namesIn } from './work.js';

const MAKERS = new Set<string | undefined>([
  ...namesIn('cpromise', 'from run try resolve reject delay shield commit detach timeout retry'),
  ...namesIn('cpromise', 'all allSettled race any someFirst forEach lazy once poll'),
  ...namesIn('cpromise', 'cpFetch exec runWorker forRequest cancelAtEveryStep'),
  ...namesIn('scope', 'spawn use'),
  ...namesIn('group', 'spawn join drain'),
  ...namesIn('channel', 'send receive'),
  ...namesIn('reader', 'next return'),
  'limiter',
]);
const WRAPPERS = new Set<string | undefined>(namesIn('cpromise', 'task promisify shared exclusive'));
/** The methods that give a new CPromise. */
const LINKS = new Set(['then', 'catch', 'finally', 'canceled', 'delay', 'cancelAndWait']);
/** The methods that give the CPromise itself, if they get an argument. */
const SETTERS = new Set(['timeout', 'listen', 'label', 'weight', 'progress']);

/** The maker of a CPromise that none of our functions is seen to make, or that one of several may. */
const SOME_MAKER = 'some maker';

/** The call or the name that `node` chains methods of a promise on. */
export function startOfChain(file: File, wrapped: Node): Node {
  const node = inner(wrapped);
  const method = node.type === 'CallExpression' && !MAKERS.has(file.nameOf(node.callee)) && methodCallOf(node);
  const isChained = method && (LINKS.has(method.name) || SETTERS.has(method.name) || method.name === 'atomic');
  return isChained ? startOfChain(file, method.object) : node;
}

function commonMakerOf(file: File, nodes: Node[]): string | undefined {
  const makers = new Set(nodes.map(each => makerOf(file, each)));
  if (makers.has(undefined)) return;
  return makers.size > 1 ? SOME_MAKER : [...makers][0];
}

function makerOfChained(file: File, node: Node): string | undefined {
  const { object, name = '', args: [first] = [] } = methodCallOf(node) ?? {};
  const maker = object && makerOf(file, object);
  if (!maker) return;
  if (name === 'atomic') {
    const mode = first?.type === 'Literal' ? first.value : true;
    return mode === 'detached' ? 'cpromise.detach' : mode ? 'cpromise.shield' : SOME_MAKER;
  }
  if (SETTERS.has(name)) return first && maker;
  return LINKS.has(name) ? SOME_MAKER : undefined;
}

function makerOfResult(file: File, call: Node): string | undefined {
  const fn = calledBy(file.source, call);
  if (!fn) return makerOfChained(file, call);
  if (fn.async || fn.generator) return;
  const isDeclared = nameOfType(file, fn.returnType) === 'cpromise';
  return commonMakerOf(file, resultsOf(file.source, fn)) ?? (isDeclared ? SOME_MAKER : undefined);
}

function makerBySyntax(file: File, node: Node): string | undefined {
  if (node.type === 'NewExpression') return file.nameOf(node.callee) === 'cpromise' ? SOME_MAKER : undefined;
  if (node.type !== 'CallExpression') return commonMakerOf(file, branchesOf(node));
  const name = file.nameOf(node.callee);
  if (MAKERS.has(name)) return name;
  const callee = follow(file.source, node.callee);
  if (callee.type === 'CallExpression' && WRAPPERS.has(file.nameOf(callee.callee))) return SOME_MAKER;
  return makerOfResult(file, node);
}

/**
 * If `node` gives a CPromise, the name of our function that has made that, such as `cpromise.shield`. It looks into the
 * functions of the file, since one that was converted from an async function still says that it gives a `Promise`.
 */
export const makerOf = remembered((file, wrapped: Node): string | undefined => {
  const node = follow(file.source, wrapped);
  if (isFunction(node)) return;
  return makerBySyntax(file, node) ?? (file.types?.has(wrapped, 'cancelAndWait') ? SOME_MAKER : undefined);
});

/** Whether `node` gives a CPromise. */
export const isCPromise = (file: File, node: Node): boolean => makerOf(file, node) !== undefined;

/** Whether `node` is itself a call of one of our functions that give a CPromise. */
export const isCallOfMaker = (file: File, node: Node): boolean =>
  node.type === 'CallExpression' && MAKERS.has(file.nameOf(node.callee));

const BEYOND_REACH = new Set<string | undefined>(namesIn('cpromise', 'shield commit detach'));
const GIVEN_AWAY = new Set<string | undefined>(['scope.spawn', 'scope.use', 'group.spawn', 'cpromise.forRequest']);

/** Whether `node` gives a CPromise that the running task does not cancel, or whose owner has been chosen. */
export function hasChosenOwner(file: File, node: Node): boolean {
  const maker = makerOf(file, node);
  return BEYOND_REACH.has(maker) || GIVEN_AWAY.has(maker);
}
