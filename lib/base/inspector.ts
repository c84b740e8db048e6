// What only Node's inspector can tell. A session within the process answers at once, and opens no port.
import type { Debugger, Runtime, Session } from 'node:inspector';
import type { SourceMap } from 'node:module';
import { nodeModule } from './host.js';

/** Where a generator is suspended. Its script is known only by an id, which `placeOf` looks up. */
export interface Suspension {
  name: string;
  location: Debugger.Location;
}

const BOX = 'cpromise.inspected';
const INLINE_MAP = /^data:application\/json[^,]*;base64,/;

export class Inspector {
  #session: Session;
  /** Values go to the inspector and back through this object. */
  #box: { value?: unknown } = {};
  #boxId: string;
  #scripts: Map<string, Debugger.ScriptParsedEventDataType> | undefined;
  #maps = new Map<string, SourceMap | undefined>();

  constructor(session: Session) {
    this.#session = session;
    // The inspector evaluates in the main realm, which is not that of a test under Jest.
    const realm = nodeModule('vm')!.runInThisContext('globalThis') as Record<symbol, unknown>;
    realm[Symbol.for(BOX)] = this.#box;
    try {
      const expression = `globalThis[Symbol.for('${BOX}')]`;
      this.#boxId = this.#ask<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result.objectId!;
    } finally {
      delete realm[Symbol.for(BOX)];
    }
  }

  /** All living objects of the main realm that inherit from `prototype`. It costs a full garbage collection. */
  instancesOf(prototype: object): unknown[] {
    const prototypeObjectId = this.#idOf(prototype);
    const { objects } = this.#ask<Runtime.QueryObjectsReturnType>('Runtime.queryObjects', { prototypeObjectId });
    return this.#valueOf(objects) as unknown[];
  }

  /** Where a native generator is suspended. If it delegates to another, that is the place of its own `yield*`. */
  suspensionOf(generator: object): Suspension | undefined {
    const { internalProperties = [] } = this.#ask<Runtime.GetPropertiesReturnType>('Runtime.getProperties', {
      objectId: this.#idOf(generator),
      ownProperties: true,
    });
    const read = (name: string): Runtime.RemoteObject | undefined =>
      internalProperties.find(each => each.name === `[[Generator${name}]]`)?.value;
    const location = read('Location')?.value as Debugger.Location | undefined;
    return location && { name: String((this.#valueOf(read('Function')!) as () => void).name), location };
  }

  /** A location as `file:line:column`, in the source if there is a map to it. */
  placeOf({ scriptId, lineNumber, columnNumber = 0 }: Debugger.Location): string {
    const script = (this.#scripts ??= this.#listScripts()).get(scriptId);
    if (script && !this.#maps.has(scriptId)) this.#maps.set(scriptId, sourceMapOf(script));
    const entry = this.#maps.get(scriptId)?.findEntry(lineNumber, columnNumber);
    return entry && 'originalSource' in entry
      ? `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`
      : `${script?.url || '<anonymous>'}:${lineNumber + 1}:${columnNumber + 1}`;
  }

  #listScripts(): Map<string, Debugger.ScriptParsedEventDataType> {
    const scripts = new Map<string, Debugger.ScriptParsedEventDataType>();
    this.#session.on('Debugger.scriptParsed', ({ params }) => scripts.set(params.scriptId, params));
    this.#ask('Debugger.enable');
    this.#ask('Debugger.disable');
    return scripts;
  }

  #ask<R>(method: string, params: object = {}): R {
    let [failure, answer]: [Error | null, unknown] = [new Error(`No answer to ${method}`), undefined];
    this.#session.post(method, params, (error, result) => ([failure, answer] = [error, result]));
    if (failure) throw failure;
    return answer as R;
  }

  #callOnBox(functionDeclaration: string, ...args: Runtime.CallArgument[]): Runtime.RemoteObject {
    const call = { objectId: this.#boxId, functionDeclaration, arguments: args };
    return this.#ask<Runtime.CallFunctionOnReturnType>('Runtime.callFunctionOn', call).result;
  }

  #idOf(value: object): string {
    this.#box.value = value;
    return this.#callOnBox('function () { return this.value; }').objectId!;
  }

  #valueOf({ objectId }: Runtime.RemoteObject): unknown {
    this.#callOnBox('function (value) { this.value = value; }', { objectId });
    return this.#box.value;
  }
}

/** The map that Node has for a script, or else the one that a test runner has put into its text. */
function sourceMapOf({ url, sourceMapURL = '' }: Debugger.ScriptParsedEventDataType): SourceMap | undefined {
  const { findSourceMap, SourceMap } = nodeModule('module')!;
  const known = findSourceMap(url);
  if (known || !INLINE_MAP.test(sourceMapURL)) return known;
  const payload = JSON.parse(Buffer.from(sourceMapURL.replace(INLINE_MAP, ''), 'base64').toString());
  const sources = payload.sources.map((source: string) =>
    URL.canParse(source, url) ? new URL(source, url).href : source,
  );
  return new SourceMap({ ...payload, sources });
}

/** Gives what `fn` finds out with the inspector, or nothing where the host has none or refuses it. */
export function withInspector<R>(fn: (inspector: Inspector) => R): R | undefined {
  let session: Session | undefined;
  try {
    session = new (nodeModule('inspector')!.Session)();
    session.connect();
    return fn(new Inspector(session));
  } catch {
    return;
  } finally {
    session?.disconnect();
  }
}
