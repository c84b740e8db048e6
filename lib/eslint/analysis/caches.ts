// Tells a cache, whose entries go to later callers, from a place where a handle is kept.
import { carrierOf, returnerOf } from '../syntax/fate.js';
import {
  accessOf,
  callOf,
  callWith,
  contains,
  type Fn,
  inner,
  keyOf,
  methodCallOf,
  type Node,
  pathUp,
  type SourceCode,
} from '../syntax/nodes.js';
import { endsFunction, mayPrecede } from '../syntax/order.js';
import { readsOf, variableOf, variableWith } from '../syntax/variables.js';
import { hostOf, nodesIn, ownNodes } from '../syntax/walk.js';
import type { File } from './file.js';

/** An assignment, or a `set` of a map. */
export interface Store {
  node: Node;
  /** The variable or the member that is assigned to, or the map. */
  target: Node;
  value: Node;
  isMap: boolean;
}

/** What `node` stores, and where. */
export function storeOf(node: Node): Store | undefined {
  if (node.type === 'AssignmentExpression') return { node, target: inner(node.left), value: node.right, isMap: false };
  const { object, name, args = [] } = methodCallOf(node) ?? {};
  if (name === 'set' && args.length === 2) return { node, target: inner(object!), value: args[1]!, isMap: true };
}

/** The same text for each way to write one place, such as `a.b` and `a!.b`. Entries of one object count as one place. */
function pathOf(wrapped: Node): string | undefined {
  const node = inner(wrapped);
  if (node.type === 'MemberExpression') return pathOf(node.object)?.concat('.', keyOf(node) ?? '*');
  return node.type === 'Identifier' ? node.name : node.type === 'ThisExpression' ? 'this' : undefined;
}

function outlivesCall(source: SourceCode, fn: Fn, target: Node, isMember = false): boolean {
  if (target.type === 'MemberExpression') return outlivesCall(source, fn, inner(target.object), true);
  const definition = variableOf(source, target)?.defs[0];
  if (!definition || !contains(fn, definition.name as Node)) return true;
  if (definition.type === 'Parameter') return isMember;
  // As in `const { cache } = this`.
  const init = definition.node.type === 'VariableDeclarator' && definition.node.init;
  return (
    isMember &&
    !!init &&
    pathOf(init) !== undefined &&
    init.range[1] <= target.range[0] &&
    outlivesCall(source, fn, inner(init), true)
  );
}

/** The expressions in `fn` that give what was stored, or say whether anything was. */
function lookupsIn(source: SourceCode, fn: Fn, { target, isMap }: Store): Node[] {
  const path = pathOf(target);
  const direct = nodesIn(source, fn.body).filter(node => {
    if (!path || hostOf(node) !== fn || node !== inner(node)) return false;
    const method = methodCallOf(node);
    if (isMap) return !!method && /^(get|has)$/.test(method.name) && pathOf(method.object) === path;
    const isKey =
      node.type === 'Identifier' && !variableOf(source, node)?.references.some(each => each.identifier === node);
    return !isKey && pathOf(node) === path && !contains(target, node);
  });
  const copies = direct.flatMap(node => variableWith(source, carrierOf(node)) ?? []);
  return [...direct, ...copies.flatMap(readsOf)];
}

/** Whether the function returns the value of `node`, or waits for it. */
function isHandedOn(file: File, node: Node): boolean {
  const carrier = carrierOf(node);
  const [access, call] = [accessOf(carrier), callWith(carrier)];
  const link = access && keyOf(access) === 'then' && callOf(access);
  const wait = call && /^(cpromise\.wait|global\.Promise\.resolve)$/.test(file.nameOf(call.callee) ?? '') && call;
  const further = link || wait;
  return further
    ? isHandedOn(file, further)
    : !!returnerOf(node) || /^(Yield|Await)Expression$/.test(carrier.parent!.type);
}

/** Whether one of `lookups` decides if `store` happens. */
function dependsOn(source: SourceCode, fn: Fn, store: Node, lookups: Node[]): boolean {
  const asks = (test: Node): boolean =>
    !contains(test, store) &&
    (lookups.some(each => contains(test, each)) ||
      ownNodes(source, test, 'BinaryExpression').some(each => each.operator === 'in'));
  const isEnclosed = pathUp(store, fn).some(each =>
    each.type === 'LogicalExpression'
      ? asks(each.left)
      : (each.type === 'IfStatement' || each.type === 'ConditionalExpression') && asks(each.test),
  );
  const exits = ownNodes(source, fn.body, 'IfStatement').filter(each => endsFunction(each.consequent));
  return isEnclosed || exits.some(each => asks(each.test) && mayPrecede(each.test, store));
}

/** Whether `value` is a variable that holds the old entry, if there is one: `const entry = map.get(key) ?? load()`. */
function isOldEntryOrNew(source: SourceCode, value: Node, lookups: Node[]): boolean {
  const variable = variableOf(source, inner(value));
  return (
    !!variable &&
    lookups.some(
      each => variableWith(source, carrierOf(each)) === variable && carrierOf(each).type === 'LogicalExpression',
    )
  );
}

/** Whether `store` fills a cache: it keeps its value beyond the call, and a later call gets that and starts nothing. */
export function fillsCache(file: File, store: Store): boolean {
  const { source } = file;
  const { node, target, value, isMap } = store;
  const fn = hostOf(node);
  if (!fn || !outlivesCall(source, fn, target, isMap)) return false;
  const lookups = lookupsIn(source, fn, store);
  const isKeptIfThere =
    (node.type === 'AssignmentExpression' && node.operator !== '=') || lookups.some(each => carrierOf(each) === value);
  if (isKeptIfThere) {
    const copy = variableWith(source, node);
    return [node, ...lookups, ...(copy ? readsOf(copy) : [])].some(each => isHandedOn(file, each));
  }
  const isCopiedBack = isOldEntryOrNew(source, value, lookups);
  // What is read after the store, on every way there, is this call's own work.
  const block = pathUp(node).find(each => each.type === 'ExpressionStatement')?.parent;
  const isOwn = (lookup: Node): boolean =>
    block?.type === 'BlockStatement' && contains(block, lookup) && lookup.range[0] > node.range[0];
  const isGivenOut = (lookup: Node): boolean =>
    methodCallOf(lookup)?.name !== 'has' && (isCopiedBack || !isOwn(lookup)) && isHandedOn(file, lookup);
  return lookups.some(isGivenOut) && (isCopiedBack || dependsOn(source, fn, node, lookups));
}
