import type { File } from '../analysis/file.js';
import { givesSteps, isInTaskGenerator, isTaskGenerator, mayYieldItems } from '../analysis/tasks.js';
import { isSource, occurrencesOf, waitedBy } from '../analysis/work.js';
import { Imports } from '../fixes/imports.js';
import { type Edit, operandText, replacing, yieldInPlaceOf } from '../fixes/text.js';
import { carrierOf, isDropped, isTested, returnerOf } from '../syntax/fate.js';
import {
  accessOf,
  type Call,
  callOf,
  callWith,
  type Fn,
  isGenerator,
  keyOf,
  methodCallOf,
  methodCallWith,
  type Node,
  outer,
  pathUp,
  suspendedAt,
} from '../syntax/nodes.js';
import { calledBy, readsOf, type Variable, variableWith } from '../syntax/variables.js';
import { defineRule } from './define.js';

type Misuse = 'dropped' | 'awaited' | 'tested' | 'returned';

const TIMERS = /^global\.(setTimeout|setInterval|setImmediate|queueMicrotask)$/;
const NATIVE_WAITS = /^global\.Promise\.(all|allSettled|any|race|resolve)$/;
/** What a generator object has. Any other member is one of the result. */
const OWN_MEMBERS =
  /^(next|return|throw|constructor|map|filter|take|drop|flatMap|reduce|toArray|forEach|some|every|find)$/;

function isResultIgnored(file: File, callback: Fn): boolean {
  const call = callWith(callback);
  const name = call && (file.nameOf(call.callee) ?? '');
  return !!call && (TIMERS.test(name!) || (methodCallOf(call)?.name === 'forEach' && name !== 'cpromise.forEach'));
}

/** Whether `node` is awaited, or is an input of one of the native combinators. */
function isAwaited(file: File, node: Node): boolean {
  const { parent } = carrierOf(node);
  if (parent!.type === 'AwaitExpression') return true;
  const mapper = returnerOf(node);
  const mapping = mapper && methodCallWith(mapper)?.name === 'map' && callWith(mapper);
  const list = parent!.type === 'ArrayExpression' ? parent : mapping;
  const call = list && callWith(list);
  return !!call && NATIVE_WAITS.test(file.nameOf(call.callee) ?? '');
}

function isTakenForResult(node: Node, isWait: boolean): boolean {
  const parent = outer(node).parent!;
  const access = accessOf(node);
  if (access)
    return access.computed
      ? access.property.type === 'Literal'
      : isWait
        ? !/^(next|return|throw)$/.test(keyOf(access)!)
        : !OWN_MEMBERS.test(keyOf(access)!);
  if (parent.type === 'BinaryExpression') return !/^in(stanceof)?$/.test(parent.operator);
  if (parent.type === 'TemplateLiteral') return parent.parent.type !== 'TaggedTemplateExpression';
  if (parent.type === 'VariableDeclarator')
    return parent.id.type === 'ObjectPattern' || (isWait && parent.id.type === 'ArrayPattern');
  // A generator that yields work may be looped over for that work.
  return parent.type === 'SwitchStatement' || (isWait && parent.type === 'ForOfStatement');
}

/** Whether `call` may give no steps at all, which is a reason to test it. */
const mayBeMissing = ({ types }: File, call: Call): boolean =>
  call.parent.type === 'ChainExpression' || (!!types && !types.has(call, 'next') && types.mayHave(call, 'next'));

/** Whether the result of `fn` is handed to one of our functions as the source of items. */
function isReadAsSource(file: File, fn: Fn): boolean {
  return occurrencesOf(file, fn).some(each => {
    const call = callOf(each);
    const waiting = call && outer(call).parent!;
    return /^(Await|Yield)Expression$/.test(waiting?.type ?? '') && isSource(file, waiting!);
  });
}

function misuseOfValue(file: File, node: Node, call: Call): Misuse | undefined {
  if (isDropped(node)) return 'dropped';
  if (isAwaited(file, node)) return 'awaited';
  if (!mayBeMissing(file, call) && (isTested(node) || isTakenForResult(node, !!waitedBy(file, call)))) return 'tested';
  const returner = returnerOf(node);
  if (!returner) return;
  if (returner.async || isTaskGenerator(file, returner)) return isReadAsSource(file, returner) ? undefined : 'returned';
  return isResultIgnored(file, returner) ? 'dropped' : undefined;
}

const isLocal = ({ defs, scope }: Variable): boolean =>
  defs[0]!.type === 'Variable' && scope.variableScope.type === 'function';

function misuseOf(file: File, call: Call): Misuse | undefined {
  const variable = variableWith(file.source, carrierOf(call));
  if (!variable || !isLocal(variable)) return misuseOfValue(file, call, call);
  // One use that runs the steps, or hands them on, makes the others harmless.
  const misuses = readsOf(variable).map(read => misuseOfValue(file, read, call));
  return misuseOfValue(file, call, call) ?? (misuses.every(Boolean) ? (misuses[0] ?? 'dropped') : undefined);
}

/** The edits that run the steps, if anything can wait for them there. */
function running(file: File, call: Call, misuse: Misuse): (() => Edit[]) | undefined {
  const { source } = file;
  const imports = new Imports(file);
  const steps = call.parent.type === 'ChainExpression' ? call.parent : call;
  const place = isVoided(steps) ? steps.parent : steps;
  const waited = waitedBy(file, call);
  const started = (): string => `${imports.nameAt(call, 'CPromise')}.from(${operandText(source, waited ?? steps)})`;
  const fn = suspendedAt(call);
  // Each input of a combinator has to start before any is waited for.
  if (misuse === 'awaited' || (place !== steps && !isGenerator(fn)))
    return () => imports.with(replacing(steps, started()));
  if (fn?.async) return () => imports.with(replacing(steps, yieldInPlaceOf(source, steps, `await ${started()}`)));
  if (!isGenerator(fn) || !(waited || isInTaskGenerator(file, call))) return;
  return () => {
    const text = source.getText(steps);
    const operand = mayBeMissing(file, call) ? `${imports.nameAt(call, 'wait')}(${text})` : text;
    return imports.with(replacing(place, yieldInPlaceOf(source, place, `yield* ${operand}`)));
  };
}

const isVoided = ({ parent }: Node): boolean => parent?.type === 'UnaryExpression' && parent.operator === 'void';

/** Whether to run the steps there is sure to be what was meant. */
function isCertain(file: File, call: Call, misuse: Misuse): boolean {
  const fn = suspendedAt(call);
  // A `void` may mean that nothing is to wait, and a `?.` would no longer skip the rest of its chain.
  if (isVoided(outer(call)) && isGenerator(fn)) return false;
  if (
    accessOf(call) &&
    call.parent.type !== 'ChainExpression' &&
    pathUp(call, fn).some(({ type }) => type === 'ChainExpression')
  )
    return false;
  if (isGenerator(fn) && !isTaskGenerator(file, fn)) return false;
  if (waitedBy(file, call) || misuse === 'dropped') return true;
  // The caller may want the very generator: one that yields work, to read it, and any other to run it later.
  const callee = calledBy(file.source, call);
  return misuse !== 'returned' && !(callee && mayYieldItems(file, callee));
}

/** Finds a task's generator, or a `wait()`, that nothing runs. */
export const noFloatingSteps = defineRule(
  {
    description: "Require a task's generator, or a wait(), to be run",
    fixable: 'code',
    hasSuggestions: true,
    messages: {
      dropped:
        'These steps are dropped, so they never run. In a task, put `yield*` before them. Elsewhere, give them to `CPromise.from`.',
      awaited:
        'A native promise does not run these steps. Give them to `CPromise.from` first, or use `yield*` in a task.',
      tested:
        'This is not the result, but the steps that would give it. In a task, put `yield*` before them. Elsewhere, await `CPromise.from` of them.',
      returned:
        'These steps are returned without being run. In a task, write `return yield*`. In an async function, give them to `CPromise.from`.',
      run: 'Run these steps here.',
    },
  },
  (file, report) => ({
    CallExpression(call) {
      const misuse = givesSteps(file, call) && misuseOf(file, call);
      if (!misuse) return;
      const fix = running(file, call, misuse);
      const repair =
        fix && (isCertain(file, call, misuse) ? { fix } : { suggest: [{ messageId: 'run' as const, fix }] });
      report({ node: call, messageId: misuse, ...repair });
    },
  }),
);
