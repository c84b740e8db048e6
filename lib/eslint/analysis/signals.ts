// Which calls take a signal, and whether they get one.
import type ts from 'typescript';
import { accessOf, type Call, callWith, inner, keyOf, type Node, parametersOf } from '../syntax/nodes.js';
import { calledBy, follow, readsOf, variableOf } from '../syntax/variables.js';
import type { Type, Types } from './checker.js';
import type { File } from './file.js';

/** The position of the options, for the calls that are known without types. */
const KNOWN = new Map<string | undefined, number>([
  ['global.fetch', 1],
  ['module:events.once', 2],
  ['module:fs/promises.readFile', 1],
  ['module:fs/promises.writeFile', 2],
  ['module:timers/promises.setImmediate', 1],
  ['module:timers/promises.setTimeout', 2],
]);

// Libraries also say `abortSignal` and `cancelSignal`.
const isSignalName = (name: string | undefined): boolean => /signal$/i.test(name ?? '');

const isSignal = (types: Types, type: Type): boolean =>
  types.presentPartsOf(type).some(part => part.getProperty('aborted') && part.getProperty('onabort'));

/** The properties of `type` that are signals. */
function signalsIn(types: Types, type: Type): ts.Symbol[] {
  return types
    .presentPartsOf(type)
    .flatMap(part => part.getProperties())
    .filter(property => isSignalName(property.name) && isSignal(types, types.checker.getTypeOfSymbol(property)));
}

/** Whether a parameter is a signal, or options with one. An object that always has one, such as a `Request`, is neither. */
function acceptsSignal(types: Types, type: Type): boolean {
  const isOptional = ({ declarations = [] }: ts.Symbol): boolean =>
    declarations.some(each => (each as ts.PropertySignature).questionToken);
  return isSignal(types, type) || signalsIn(types, type).some(isOptional);
}

function positionByTypes(types: Types, call: Call): number | undefined {
  if (!types.mayHave(call, 'then')) return;
  const positions = types
    .presentPartsOf(types.of(call.callee))
    .flatMap(part => part.getCallSignatures())
    .map(({ parameters }) => parameters.findIndex(each => acceptsSignal(types, types.checker.getTypeOfSymbol(each))))
    .filter(position => position >= 0);
  return positions.length ? Math.min(...positions) : undefined;
}

function declaresSignal(parameter: Node): boolean {
  // One with a default such as 'SIGTERM' is another kind of signal.
  if (parameter.type === 'AssignmentPattern')
    return parameter.right.type !== 'Literal' && declaresSignal(parameter.left);
  if (parameter.type === 'ObjectPattern')
    return parameter.properties.some(each => each.type === 'Property' && declaresSignal(each.value));
  return parameter.type === 'Identifier' && parameter.name === 'signal';
}

/** The first position at which `call` takes a signal, or options with one. Only a call that gives a promise counts. */
function positionOfSignal(file: File, call: Call): number | undefined {
  const known = KNOWN.get(file.nameOf(call.callee));
  if (known !== undefined) return known;
  if (file.types) return positionByTypes(file.types, call);
  const fn = calledBy(file.source, call);
  const position = fn?.async && !fn.generator ? parametersOf(fn).findIndex(declaresSignal) : -1;
  return position < 0 ? undefined : position;
}

/** Whether the file may add a signal to the object that `node` names. */
function mayGainSignal(file: File, node: Node): boolean {
  const variable = variableOf(file.source, inner(node));
  const adds = (read: Node): boolean => {
    const [access, call] = [accessOf(read), callWith(read)];
    return access
      ? isSignalName(keyOf(access) ?? 'signal')
      : !!call && file.nameOf(call.callee) === 'global.Object.assign';
  };
  return !!variable && readsOf(variable).some(adds);
}

/** Whether an argument may be a signal or have one. `inDoubt` is the answer for one of which nothing is known. */
function mayCarrySignal(file: File, node: Node, inDoubt: boolean): boolean {
  if (node.type === 'SpreadElement')
    return node.parent.type !== 'ObjectExpression' || mayCarrySignal(file, node.argument, true);
  if (mayGainSignal(file, node)) return true;
  const value = follow(file.source, node);
  if (value.type === 'Literal' || value.type === 'TemplateLiteral' || file.nameOf(value) === 'global.undefined')
    return false;
  if (value.type === 'ObjectExpression') {
    return value.properties.some(each =>
      each.type === 'SpreadElement' ? mayCarrySignal(file, each, true) : isSignalName(keyOf(each) ?? 'signal'),
    );
  }
  if (value.type === 'NewExpression' && file.nameOf(value.callee) === 'global.Request')
    return value.arguments.some((each, position) => mayCarrySignal(file, each, position > 0));
  const { types } = file;
  const type = types?.of(node);
  if (types && type && !types.isVague(type)) return isSignal(types, type) || signalsIn(types, type).length > 0;
  return inDoubt || (value.type === 'Identifier' && /req(uest)?$/i.test(value.name));
}

/** Whether `call` takes a signal and is sure to get none. */
export function lacksSignal(file: File, call: Call): boolean {
  const first = positionOfSignal(file, call);
  return first !== undefined && !call.arguments.some((each, position) => mayCarrySignal(file, each, position >= first));
}
