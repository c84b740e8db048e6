import type { TaskScope } from '../../index.js';

/** Who is reading a response and its clones, which share one request. It keeps no `Response` from being collected. */
export class Copies {
  /** The scopes of the body readers that have yet to end. */
  readonly readers = new Set<TaskScope>();
  /** The bodies that no such reader has taken. User code may be reading them as streams. */
  readonly streams = new Set<ReadableStream | null>();
  hasClones = false;

  /** Calls `clone`, which gives the original a new body too. */
  add(original: Response, clone: () => Response): Response {
    const before = original.body;
    const copy = clone.call(original);
    this.hasClones = true;
    this.streams.delete(before);
    this.streams.add(original.body).add(copy.body);
    return copy;
  }

  get isBeingRead(): boolean {
    return [...this.readers].some(reader => !reader.isCanceled) || [...this.streams].some(body => body?.locked);
  }
}
