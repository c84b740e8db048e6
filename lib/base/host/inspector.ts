// What only Node's inspector can tell. A session within the process answers at once, and opens no port.
import type { Debugger, Profiler, Runtime, Session } from 'node:inspector';
import { parseFrame } from '../stacks/frames.js';
import { nodeModule } from './globals.js';

/** Where a generator is suspended. Its script is known only by an id, which `placeOf` looks up. */
export interface Suspension {
  name: string;
  location: Debugger.Location;
}

const BOX = 'cpromise.inspected';

export class Inspector {
  #session: Session;
  /** Values go to the inspector and back through this object. */
  #box: { value?: unknown } = {};
  #boxId: string;
  #urls: Map<string, string> | undefined;
  #places = new Map<string, string>();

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

  /** A location as a frame would give it, and so in the source if the program has a map to that. */
  placeOf({ scriptId, lineNumber, columnNumber = 0 }: Debugger.Location): string | undefined {
    const key = `${scriptId}:${lineNumber}:${columnNumber}`;
    const url = this.#urlOf(scriptId);
    if (url && !this.#places.has(key)) this.#places.set(key, mapPlace(url, lineNumber, columnNumber));
    return this.#places.get(key);
  }

  /**
   * To turn the debugger off again wipes the counts of a coverage tool. So it is asked only for a script that coverage
   * does not know, which has all that have run while such a tool was counting.
   */
  #urlOf(id: string): string | undefined {
    if (!this.#urls) {
      const { result } = this.#ask<Profiler.GetBestEffortCoverageReturnType>('Profiler.getBestEffortCoverage');
      this.#urls = new Map(result.map(({ scriptId, url }) => [scriptId, url]));
    }
    const urls = this.#urls;
    if (!urls.has(id) && !this.#session.listenerCount('Debugger.scriptParsed')) {
      this.#session.on('Debugger.scriptParsed', ({ params }) => urls.set(params.scriptId, params.url));
      this.#ask('Debugger.enable');
      this.#ask('Debugger.disable');
    }
    return urls.get(id);
  }

  #ask<R>(method: string, params: object = {}): R {
    let reply: { error: Error | null; result: unknown } | undefined;
    this.#session.post(method, params, (error, result) => (reply = { error, result }));
    if (!reply) throw new Error(`No answer to ${method}`);
    if (reply.error) throw reply.error;
    return reply.result as R;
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

/** Makes an error at a place, so that whatever maps the program's stacks, Node or a test runner, maps that too. */
function mapPlace(url: string, line: number, column: number): string {
  const filename = url.startsWith('file:///') ? nodeModule('url')!.fileURLToPath(url) : url;
  const code = `E =>\n${' '.repeat(column)}new E()`;
  const { stack } = nodeModule('vm')!.runInThisContext(code, { filename, lineOffset: line - 1 })(Error) as Error;
  return parseFrame(String(stack).split('\n')[1] ?? '')?.place ?? `${filename}:${line + 1}:${column + 1}`;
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
