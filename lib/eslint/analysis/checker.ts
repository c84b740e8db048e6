// Questions to the type checker. TypeScript is not imported, and most of its type flags have other numbers
// in other versions, so these use its methods where they can.
import type { ParserServices } from '@typescript-eslint/utils';
import type ts from 'typescript';
import type { Node, SourceCode } from '../syntax/nodes.js';

export type Type = ts.Type;

const PUBLISHED_TYPES = '/dist/types/';
const STATICS = /^(CoreStatics|Combinators|CPromiseConstructor)$/;
const ANY: ts.TypeFlags.Any = 1;
const UNKNOWN: ts.TypeFlags.Unknown = 2;
const ANY_MEANING: ts.SymbolFlags.All = -1;
const NO_TRUNCATION: ts.TypeFormatFlags.NoTruncation = 1;

/** The type information of a file. */
export class Types {
  readonly checker: ts.TypeChecker;

  constructor(
    private readonly program: ts.Program,
    private readonly nodes: ParserServices['esTreeNodeToTSNodeMap'],
  ) {
    this.checker = program.getTypeChecker();
  }

  /** The types of a file, if its parser has any. */
  static from({ parserServices }: SourceCode): Types | undefined {
    const { program, esTreeNodeToTSNodeMap } = parserServices ?? {};
    return program && esTreeNodeToTSNodeMap ? new Types(program, esTreeNodeToTSNodeMap) : undefined;
  }

  of(node: Node): Type {
    return this.checker.getTypeAtLocation(this.nodes.get(node));
  }

  /** The type that a variable or a property is declared with, before any test has narrowed it. */
  declaredOf(node: Node): Type | undefined {
    const symbol = this.checker.getSymbolAtLocation(this.nodes.get(node));
    return symbol && this.checker.getTypeOfSymbol(symbol);
  }

  /** The members of a union, or else the type. A type parameter counts as its constraint. */
  partsOf(given: Type): Type[] {
    const type = this.checker.getBaseConstraintOfType(given) ?? given;
    return type.isUnion() ? type.types : [type];
  }

  /** `partsOf`, without `null` and `undefined`. */
  presentPartsOf(type: Type): Type[] {
    return this.partsOf(this.checker.getNonNullableType(type));
  }

  /** Whether each value of the type of `node` has the member `name`. */
  has(node: Node, name: string): boolean {
    return this.partsOf(this.of(node)).every(part => part.getProperty(name));
  }

  /** Whether some value of the type of `node` has the member `name`. */
  mayHave(node: Node, name: string): boolean {
    return this.partsOf(this.of(node)).some(part => part.getProperty(name));
  }

  /** Whether `type` is `any`, as that of a name which does not resolve is too. */
  isAny(type: Type): boolean {
    return !!(type.flags & ANY);
  }

  /** Whether `type` says nothing about its values. */
  isVague(type: Type): boolean {
    return !!(type.flags & (ANY | UNKNOWN)) || type === this.checker.getNeverType();
  }

  /** The declaration of the signature that a call or a `new` uses. */
  declarationOf(call: Node): ts.Declaration | undefined {
    return this.checker.getResolvedSignature(this.nodes.get(call) as ts.CallExpression)?.declaration;
  }

  /** The type that a function returns. */
  resultOf(fn: Node): Type {
    return this.checker.getSignatureFromDeclaration(this.nodes.get(fn) as ts.SignatureDeclaration)!.getReturnType();
  }

  /** `type` as it would be written at `place`, unless that needs a name which the file lacks. */
  textOf(type: Type, place: Node): string | undefined {
    const node = this.nodes.get(place);
    const text = this.checker.typeToString(type, node, NO_TRUNCATION);
    const names = text.replace(/"[^"]*"/g, '').match(/(?<![.\w])[A-Z]\w*\b(?!\??:)/g) ?? [];
    return names.every(name => this.checker.resolveName(name, node, ANY_MEANING, false)) ? text : undefined;
  }

  /** The name under which this package declares `type`: that of a function, a static method, an interface or an alias. */
  ourNameOf(type: Type): string | undefined {
    const symbol = type.aliasSymbol ?? type.getSymbol();
    const [declaration] = symbol?.declarations ?? [];
    const holder = declaration?.parent as Partial<ts.InterfaceDeclaration> | undefined;
    if (holder?.members && !STATICS.test(holder.name?.text ?? '')) return;
    const path = declaration?.getSourceFile().fileName ?? '';
    const folder = path.slice(0, path.lastIndexOf(PUBLISHED_TYPES) + PUBLISHED_TYPES.length);
    // A package may be installed under any name, but each of our entries loads this file.
    return this.program.getSourceFile(`${folder}cpromise.d.ts`) && symbol?.name;
  }
}
