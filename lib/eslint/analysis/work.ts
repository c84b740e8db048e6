// Where our functions take work, and on what terms.
import { carrierOf } from '../syntax/fate.js';
import { type Call, callWith, type Fn, inner, keyOf, type Node, outer } from '../syntax/nodes.js';
import { follow, mentionsOf } from '../syntax/variables.js';
import type { File } from './file.js';

/** How a function that is work gets its scope. A wrapper passes the `this` of its own caller. */
type ScopeForm = 'both' | 'this' | 'neither';

/** For each function that takes work: the positions of the work, and how that gets its scope. */
const TAKERS = new Map<string | undefined, [positions: number[], form: ScopeForm]>();

/** The full names of members of `base`, which are listed with spaces between them. */
export const namesIn = (base: string, names: string): string[] => names.split(' ').map(name => `${base}.${name}`);

function addTakers(base: string, names: string, positions: number[], form: ScopeForm): void {
  for (const name of namesIn(base, names)) TAKERS.set(name, [positions, form]);
}

addTakers('cpromise', 'from run resolve shield commit detach timeout retry wait lazy poll', [0], 'both');
addTakers('cpromise', 'all allSettled race any someFirst main useTaskEffect cancelAtEveryStep', [0], 'both');
addTakers('cpromise', 'forRequest', [1], 'both');
addTakers('cpromise', 'try produce taskStore useTask', [0], 'this');
addTakers('cpromise', 'forEach mapEach', [1], 'this');
addTakers('cpromise', 'task promisify shared exclusive', [0], 'neither');
addTakers('scope', 'spawn defer', [0], 'both');
addTakers('scope', 'use', [0, 1], 'both');
addTakers('group', 'spawn', [0], 'both');
TAKERS.set('limiter', [[0], 'both']);

const POOLS = new Set<string | undefined>(['cpromise.all', 'cpromise.allSettled']);
/** Their first argument gives the items. A generator in that place is no work, but may yield some. */
const READERS = new Set<string | undefined>([
  ...POOLS,
  ...namesIn('cpromise', 'race any someFirst forEach mapEach iterate'),
]);

/** A place where work is handed to one of our functions. */
export interface Place {
  call: Call;
  /** The name of that function, such as `cpromise.from`. */
  taker: string;
  isCleanup: boolean;
  givesScopeAsThis: boolean;
  givesScopeArgument: boolean;
}

/** Whether a call has the option `name`. It is `undefined` if the options cannot be seen. */
export function hasOption({ source, types }: File, options: Node | undefined, name: string): boolean | undefined {
  const value = options && follow(source, options);
  if (!value || value.type === 'Literal') return false;
  if (value.type !== 'ObjectExpression')
    return types && !types.isVague(types.of(value)) && !types.mayHave(value, name) ? false : undefined;
  if (value.properties.some(each => keyOf(each) === name)) return true;
  return value.properties.some(each => each.type === 'SpreadElement') ? undefined : false;
}

function placeOfMapper(file: File, node: Node): Place | undefined {
  const call = node.parent?.type === 'Property' && keyOf(node.parent) === 'mapper' && callWith(node.parent.parent);
  const taker = call && file.nameOf(call.callee);
  if (!call || !taker || !POOLS.has(taker)) return;
  return { call, taker, isCleanup: false, givesScopeAsThis: true, givesScopeArgument: false };
}

/** `node`, or the array literal of which it is an item. */
function listAround(node: Node): Node {
  const carrier = carrierOf(node);
  const { parent } = carrier;
  return parent?.type === 'ArrayExpression' || parent?.type === 'SpreadElement' ? listAround(parent) : carrier;
}

/** Whether `node` is handed to one of our functions as the source of items. */
export function isSource(file: File, node: Node): boolean {
  const call = callWith(node);
  return !!call && call.arguments[0] === outer(node) && READERS.has(file.nameOf(call.callee));
}

/** The place where the expression `node` is handed over as work, alone or in an array. */
export function placeOf(file: File, node: Node): Place | undefined {
  const argument = listAround(node);
  const call = callWith(argument);
  if (!call) return placeOfMapper(file, argument);
  const taker = file.nameOf(call.callee);
  const [positions, form] = TAKERS.get(taker) ?? [];
  const position = (call.arguments as Node[]).indexOf(argument);
  if (!taker || !positions?.includes(position)) return;
  const has = (name: string): boolean => hasOption(file, call.arguments[1], name) === true;
  const isRun = taker === 'cpromise.run';
  const isRelease = taker === 'scope.use' && position === 1;
  return {
    call,
    taker,
    isCleanup: isRelease || taker === 'scope.defer',
    givesScopeAsThis: form !== 'neither' && !(isRun && has('context')),
    givesScopeArgument: has('scopeArg') || (form === 'both' && !isRelease && !(isRun && has('args'))),
  };
}

/** `fn` itself, and each other expression in the file that stands for it. */
export const occurrencesOf = ({ source }: File, fn: Fn): Node[] => [fn, ...mentionsOf(source, fn)];

/** The places where `fn` is handed over as work, by its name or as it is. */
export function placesOf(file: File, fn: Fn): Place[] {
  const places = occurrencesOf(file, fn).flatMap(node => (isSource(file, node) ? [] : (placeOf(file, node) ?? [])));
  // To `wait`, any other function is only a value.
  return fn.generator ? places : places.filter(({ taker }) => taker !== 'cpromise.wait');
}

/** The work that `node` waits for, if it is a call of `wait`. */
export function waitedBy(file: File, node: Node): Node | undefined {
  const call = inner(node);
  return call.type === 'CallExpression' && file.nameOf(call.callee) === 'cpromise.wait' ? call.arguments[0] : undefined;
}
