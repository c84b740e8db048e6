import { checkFunction } from '../../base/checks/arguments.js';
import { bindHandler } from '../../core/lowlevel.js';

type Listener<T> = (value: T) => void;

/** A value and its listeners. Each hears of every value in order, even if one of them causes the next. */
export class Subscribers<T> {
  /** Each listener, with what it wants called before anybody hears of a new value. */
  #listeners = new Map<Listener<T>, (() => void) | undefined>();
  #due: [Listener<T>, T][] = [];

  constructor(public value: T) {}

  get size(): number {
    return this.#listeners.size;
  }

  /** Calls `given` now and at each `publish`, outside any task. Gives what ends that. */
  subscribe(given: (value: T) => unknown, invalidate?: unknown): () => void {
    checkFunction(given, 'listener');
    // That is Svelte's. Its `readable(value, subscribe)` passes another function there, which takes an argument.
    const wantsNotice = typeof invalidate === 'function' && !invalidate.length;
    const listener = bindHandler<T>(given);
    this.#listeners.set(listener, wantsNotice ? bindHandler(() => invalidate()) : undefined);
    if (this.#due.length) listener(this.value);
    else this.#tell([listener]);
    return () => void this.#listeners.delete(listener);
  }

  publish(value: T): void {
    this.value = value;
    for (const invalidate of this.#listeners.values()) invalidate?.();
    this.#tell(this.#listeners.keys());
  }

  #tell(listeners: Iterable<Listener<T>>): void {
    const isTelling = this.#due.length > 0;
    for (const listener of listeners) this.#due.push([listener, this.value]);
    if (isTelling) return;
    for (const [listener, value] of this.#due) if (this.#listeners.has(listener)) listener(value);
    this.#due = [];
  }
}
