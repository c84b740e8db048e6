// What a program may do with an async function, other than to call it, that would not work with a converted one.
import { type File, remembered } from '../analysis/file.js';
import { occurrencesOf } from '../analysis/work.js';
import { carrierOf } from '../syntax/fate.js';
import { perFile } from '../syntax/memo.js';
import {
  accessOf,
  type Call,
  callOf,
  callWith,
  type Fn,
  functionAround,
  inner,
  isFunction,
  keyOf,
  lastNameOf,
  methodCallOf,
  type Node,
  parametersOf,
} from '../syntax/nodes.js';
import { accessesTo, calledBy, follow, readsOf, variableOf, variableWith } from '../syntax/variables.js';

/** These run a function in a page or a worker, or above the imports of its file, whatever they are a method of. */
const SENDERS =
  /^(evaluate\w*|\$\$?eval|addInitScript|waitForFunction|execute(Async)?Script|executeAsync|ClientFunction|greenlet|useWorker|useWebWorkerFn)$/;
/** Other objects have methods of these names too. */
const SENDING_METHODS =
  /(^|\.)((browser|driver)\.execute|\w*pool\.exec|cy\.origin|t\.eval|(jest|vi)\.(mock|hoisted))$/i;

const calleeNameOf = ({ callee }: Call): string => lastNameOf(inner(callee)) ?? '';

/** The call that gets `node`, itself or as the function of a script for an extension's tab. */
function receiverOf(node: Node): Call | undefined {
  const { parent } = node;
  return callWith(parent?.type === 'Property' && /^func(tion)?$/.test(keyOf(parent) ?? '') ? parent.parent : node);
}

/** The places that stand for the value of `node` from here on: the reads of its variable, or of a parameter of this file. */
function nextUsesOf({ source }: File, node: Node): Node[] {
  const call = callWith(node);
  const callee = call && calledBy(source, call);
  const parameter = callee && parametersOf(callee)[(call.arguments as Node[]).indexOf(node)];
  const variable = parameter ? variableOf(source, parameter) : variableWith(source, node);
  return variable ? readsOf(variable) : [];
}

/** Gives a test of whether a function comes to a place where `isUse` holds, within its file. */
function reaches(isUse: (file: File, node: Node) => boolean): (file: File, fn: Fn) => boolean {
  const fromUse = remembered((file, use: Node): boolean => {
    const node = carrierOf(use);
    return isUse(file, node) || nextUsesOf(file, node).some(next => fromUse(file, next));
  });
  const fromFunction = remembered((file, fn: Fn) => occurrencesOf(file, fn).some(use => fromUse(file, use)));
  return (file, fn) => !!fromFunction(file, fn);
}

/** Whether the text of a function is taken, so that it may run where its file's imports are not. */
export const isSentAsText = reaches((file, node) => {
  const parent = node.parent!;
  const access = accessOf(node);
  if (access) return keyOf(access) === 'toString';
  if (parent.type === 'TemplateLiteral') return parent.parent.type !== 'TaggedTemplateExpression';
  if (parent.type === 'BinaryExpression' || parent.type === 'AssignmentExpression') return parent.operator[0] === '+';
  const call = receiverOf(node);
  if (!call) return false;
  const method = methodCallOf(call);
  const isToString = method?.name === 'call' && keyOf(inner(method.object)) === 'toString';
  const path = method && `${lastNameOf(inner(method.object))}.${method.name}`;
  return (
    isToString ||
    file.nameOf(call.callee) === 'global.String' ||
    SENDERS.test(calleeNameOf(call)) ||
    SENDING_METHODS.test(path ?? '')
  );
});

/** Whether something asks if a function is async, or takes its constructor. */
export const isInspected = reaches((file, node) => {
  const access = accessOf(node);
  if (access)
    return [access, access.property].some(each => /^(constructor|__proto__|toStringTag)$/.test(keyOf(each) ?? ''));
  const call = callWith(node);
  if (!call) return false;
  // That library would pass a callback to any other function, and wait for it.
  return (
    /^module:(neo-)?async($|[./])/.test(file.nameOf(call.callee) ?? '') ||
    /^(getPrototypeOf|isAsyncFunction)$/.test(calleeNameOf(call))
  );
});

const enteringFunctionsOf = perFile((source, file: File) => {
  const callersOf = (callees: Node[]): Fn[] =>
    callees.flatMap(callee => {
      const call = callOf(callee);
      return (call && functionAround(call)) ?? [];
    });
  // A `withScope` that takes a callback, as an error tracker's does, has ended when it returns.
  const takesCallback = (access: Node): boolean =>
    !!callOf(access)?.arguments.some(each => isFunction(follow(source, each)));
  const scopes = accessesTo(source, 'withScope').filter(access => !takesCallback(access));
  const found = new Set(callersOf([...accessesTo(source, 'enterWith'), ...scopes]));
  for (const fn of found) for (const caller of callersOf(occurrencesOf(file, fn))) found.add(caller);
  return found;
});

/** Whether `fn` enters the store of an `AsyncLocalStorage`, itself or through a function of its file. */
export const entersStore = (file: File, fn: Fn): boolean => enteringFunctionsOf(file.source, file).has(fn);
