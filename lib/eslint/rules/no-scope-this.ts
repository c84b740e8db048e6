import type { File } from '../analysis/file.js';
import { placesOf } from '../analysis/work.js';
import { Imports } from '../fixes/imports.js';
import { type Edit, freeName, indentOf, inserting, newlineOf, replacing, wordsIn } from '../fixes/text.js';
import {
  accessOf,
  type Call,
  callOf,
  type Fn,
  isAssignedTo,
  keyOf,
  type Node,
  outer,
  thisParameterOf,
} from '../syntax/nodes.js';
import { accessesTo, homeAt, membersOf, readsOf, variableWith } from '../syntax/variables.js';
import { thisUsesOf } from '../syntax/walk.js';
import { defineRule } from './define.js';

const SCOPE_VALUES = /^(signal|isCanceled|isCaptured|outcome)$/;
const SCOPE_METHODS =
  /^(spawn|defer|use|onCancel|throwIfCanceled|cancel|timeout|timeLeft|label|progress|innerWeight|onPause|onResume)$/;

/** The members that are read of `node`. One that has the name of a scope's method, but is not called, has no name here. */
function membersReadOf(file: File, node: Node): string[] {
  const access = accessOf(node);
  if (access) return [SCOPE_METHODS.test(keyOf(access) ?? '') && !callOf(access) ? '' : (keyOf(access) ?? '')];
  const parent = outer(node).parent!;
  if (parent.type !== 'VariableDeclarator') return [];
  if (parent.id.type === 'ObjectPattern') return parent.id.properties.map(each => keyOf(each) ?? '');
  const alias = variableWith(file.source, node);
  return alias ? readsOf(alias).flatMap(read => (accessOf(read) ? membersReadOf(file, read) : [])) : [];
}

const isOfScope = (name: string): boolean => SCOPE_VALUES.test(name) || SCOPE_METHODS.test(name);

/** Whether `fn` is a method of something that has a member `name` of its own. */
function isOwnMember({ source }: File, fn: Fn, name: string): boolean {
  const home = homeAt(fn.body);
  const isDeclared = (member: Node): boolean =>
    keyOf(member) === name || (keyOf(member) === 'constructor' && wordsIn(source, member).has(name));
  return accessesTo(source, name).some(isAssignedTo) || (!!home && membersOf(home).some(isDeclared));
}

function isUsedAsScope(file: File, fn: Fn, use: Node): boolean {
  const isTypedAsScope = file.isTypeScript && file.nameOf(use) === 'scope';
  const names = membersReadOf(file, use);
  if (thisParameterOf(fn) || !names.length) return isTypedAsScope;
  const home = homeAt(use);
  const mayInherit = home?.type === 'ClassBody' && home.parent.superClass && !isTypedAsScope;
  return !mayInherit && names.some(name => isOfScope(name) && !isOwnMember(file, fn, name));
}

function switching(file: File, fn: Fn, call: Call, uses: Node[]): Edit[] {
  const { source } = file;
  const imports = new Imports(file);
  const scope = freeName('scope', wordsIn(source, fn));
  const line = newlineOf(source) + indentOf(source, fn.body.type === 'BlockStatement' ? fn.body.body[0]! : fn);
  // It is read once, since `currentScope()` would not work in a callback or after an `await`.
  const edits = [
    inserting(fn.body.range[0] + 1, `${line}const ${scope} = ${imports.nameAt(fn.body, 'currentScope')}();`),
  ];
  // `task` has neither the options of `promisify`, nor its callback.
  if (call.arguments.length === 1 && (fn.generator || fn.async))
    edits.push(replacing(call.callee, imports.nameAt(call, 'task')));
  const declared = thisParameterOf(fn);
  if (declared)
    edits.push({
      range: [
        declared.range[0],
        fn.params[1]?.range[0] ?? source.getTokenAfter(declared, token => token.value === ')')!.range[0],
      ],
      text: '',
    });
  return imports.with(...edits, ...uses.map(use => replacing(use, scope)));
}

/** Finds `this` as the scope in a function that `promisify` wraps. */
export const noScopeThis = defineRule(
  {
    description: 'Disallow this as the scope in a function that promisify wraps',
    hasSuggestions: true,
    messages: {
      replaceable:
        'Here `this` is the scope only if the caller gives none, so it breaks when this is called as a method. Use `task` with `currentScope()`.',
      useTask: 'Use `task` with `currentScope()`.',
    },
  },
  (file, report) => {
    function check(fn: Fn): void {
      const place = placesOf(file, fn).find(({ taker }) => taker === 'cpromise.promisify');
      const uses = place ? thisUsesOf(file.source, fn).filter(use => isUsedAsScope(file, fn, use)) : [];
      const suggest = [{ messageId: 'useTask' as const, fix: () => switching(file, fn, place!.call, uses) }];
      for (const node of uses) report({ node, messageId: 'replaceable', suggest });
    }
    return { FunctionDeclaration: check, FunctionExpression: check };
  },
);
