// Follows imports and aliases, to tell what an expression is. The answer is one of these, or one with `.member` added:
//   cpromise        the class or the namespace of an entry, whose members all count as its own: `cpromise.wait`
//   scope, limiter, group, channel, reader          our objects: `scope.spawn`
//   global          the global object: `global.fetch`
//   module:fs       any other module
import {
  inner,
  isFunction,
  keyOf,
  methodCallOf,
  type Node,
  ownerOfThis,
  parametersOf,
  thisParameterOf,
  type Tree,
} from '../syntax/nodes.js';
import { follow, isConstant, variableOf } from '../syntax/variables.js';
import { type File, remembered } from './file.js';
import { placesOf } from './work.js';

const ENTRIES = new Set(['cpromise', 'cpromise/node', 'cpromise/react', 'cpromise/testing']);

const SAME_AS = new Map([
  ['cpromise.CPromise', 'cpromise'],
  ['cpromise.CPromiseConstructor', 'cpromise'],
  ['cpromise.cpFetch.cpFetch', 'cpromise.cpFetch'],
  ['module:cpromise/fetch', 'cpromise.cpFetch'],
  ['module:fs.promises', 'module:fs/promises'],
  ...['globalThis', 'global', 'self', 'window'].map(name => [`global.${name}`, 'global'] as const),
]);

/** What a call of the function gives, or what a value of the type is. */
const OBJECTS = new Map([
  ['cpromise.currentScope', 'scope'],
  ['cpromise.current', 'scope'],
  ['cpromise.Scope', 'scope'],
  ['cpromise.TaskScope', 'scope'],
  ['cpromise.CleanupScope', 'scope'],
  ['cpromise.limiter', 'limiter'],
  ['cpromise.Limiter', 'limiter'],
  ['cpromise.taskGroup', 'group'],
  ['cpromise.TaskGroup', 'group'],
  ['cpromise.channel', 'channel'],
  ['cpromise.Channel', 'channel'],
  ['cpromise.iterate', 'reader'],
  ['cpromise.SourceReader', 'reader'],
]);

const usual = (name: string): string => SAME_AS.get(name) ?? name;

function member(base: string | undefined, key: string | undefined): string | undefined {
  return base && key && (key === 'default' ? base : usual(`${base}.${key}`));
}

function nameOfModule(specifier: Node | undefined): string | undefined {
  if (specifier?.type !== 'Literal') return;
  const id = String(specifier.value);
  return ENTRIES.has(id) ? 'cpromise' : usual(`module:${id.replace(/^node:/, '')}`);
}

/** The name of the type that an annotation refers to, such as `cpromise.Steps`. */
export function nameOfType(file: File, annotation: Tree.TSTypeAnnotation | undefined): string | undefined {
  const type = annotation?.typeAnnotation;
  return type?.type === 'TSTypeReference' ? file.nameOf(type.typeName) : undefined;
}

function nameOfAnnotated(file: File, pattern: Node): string | undefined {
  return OBJECTS.get(nameOfType(file, (pattern as Tree.Identifier).typeAnnotation) ?? '');
}

/** The name of what is declared by `pattern`, which may be a part of a larger pattern. */
function nameOfPattern(file: File, pattern: Node): string | undefined {
  const parent = pattern.parent!;
  const known = nameOfAnnotated(file, pattern) ?? nameByTypes(file, pattern);
  if (known) return known;
  switch (parent.type) {
    case 'ImportSpecifier': {
      const { imported } = parent;
      return member(
        nameOfModule((parent.parent as Tree.ImportDeclaration).source),
        'name' in imported ? imported.name : imported.value,
      );
    }
    case 'ImportDefaultSpecifier':
    case 'ImportNamespaceSpecifier':
      return nameOfModule(parent.parent.source);
    case 'TSImportEqualsDeclaration':
      return nameOfModule((parent.moduleReference as Tree.TSExternalModuleReference).expression);
    case 'VariableDeclarator':
      return parent.init ? file.nameOf(parent.init) : undefined;
    case 'Property':
      return member(nameOfPattern(file, parent.parent), keyOf(parent));
    case 'AssignmentPattern':
      return nameOfPattern(file, parent) ?? file.nameOf(parent.right);
  }
  const isFirst = isFunction(parent) && parametersOf(parent)[0] === pattern;
  return isFirst && placesOf(file, parent).some(place => place.givesScopeArgument) ? 'scope' : undefined;
}

function nameOfThis(file: File, node: Node): string | undefined {
  const owner = ownerOfThis(node);
  if (!isFunction(owner)) return;
  const declared = thisParameterOf(owner);
  if (declared) return nameOfAnnotated(file, declared);
  return placesOf(file, owner).some(place => place.givesScopeAsThis) ? 'scope' : undefined;
}

function nameOfResult(file: File, call: Tree.CallExpression): string | undefined {
  const method = methodCallOf(call);
  if (method?.name === 'bind') return file.nameOf(method.object);
  // It may come from `createRequire`.
  const isRequire = call.callee.type === 'Identifier' && call.callee.name === 'require';
  return isRequire ? nameOfModule(call.arguments[0]) : OBJECTS.get(file.nameOf(call.callee) ?? '');
}

function nameBySyntax(file: File, node: Node): string | undefined {
  switch (node.type) {
    case 'Identifier': {
      const variable = variableOf(file.source, node);
      if (!variable) return member('global', node.name);
      return isConstant(variable) ? nameOfPattern(file, variable.defs[0]!.name as Node) : undefined;
    }
    case 'MemberExpression': {
      const value = follow(file.source, node);
      return value === node ? member(file.nameOf(node.object), keyOf(node)) : file.nameOf(value);
    }
    case 'TSQualifiedName':
      return member(file.nameOf(node.left), node.right.name);
    case 'ThisExpression':
      return nameOfThis(file, node);
    case 'CallExpression':
      return nameOfResult(file, node);
    case 'AwaitExpression':
      return node.argument.type === 'ImportExpression' ? nameOfModule(node.argument.source) : undefined;
  }
}

/** The types see through other files, such as one that exports our functions again. */
function nameByTypes({ types }: File, node: Node): string | undefined {
  if (!types) return;
  const type = types.checker.getNonNullableType(types.of(node));
  const name = member('cpromise', types.ourNameOf(type));
  if (name === undefined) return;
  if (/\.[A-Z]/.test(name)) return OBJECTS.get(name);
  // The type of a function has the name of that function, and a promise is not the class.
  const isValue = name === 'cpromise' ? type.getConstructSignatures().length : !name.includes('.__');
  return isValue ? name : undefined;
}

/** What `node` is, by the names at the top of this file. */
export const nameOf = remembered((file, wrapped: Node): string | undefined => {
  const node = inner(wrapped);
  const name = nameBySyntax(file, node);
  return name === undefined || name.startsWith('module:') ? (nameByTypes(file, node) ?? name) : name;
});
