import type { Call } from './call.js';

/** The failures since a store was last at rest, which the success of another call must not hide. */
export class Failures {
  /** The first for each key. */
  #byKey = new Map<unknown, Call>();
  /** The first since a call was last made. */
  #fresh: Call | undefined;

  add(call: Call): void {
    this.#fresh ??= call;
    if (!this.#byKey.has(call.key)) this.#byKey.set(call.key, call);
  }

  /** A call has been made. If it `supersedes` the earlier ones of its key, their failure no longer counts. */
  afterCall({ key }: Call, supersedes: boolean): void {
    this.#fresh = undefined;
    if (supersedes) this.#byKey.delete(key);
  }

  /** Gives the one to show, if any, and forgets them all. */
  take(): Call | undefined {
    const [first] = this.#byKey.values();
    const shown = this.#fresh ?? first;
    this.#byKey.clear();
    this.#fresh = undefined;
    return shown;
  }
}
