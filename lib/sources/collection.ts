// Reads an array, a `Set` or a `Map` that its own items change as they run.
//
// An iterator that has come to the end stays there, so it must not be asked while running items may still add to the
// collection. The size tells that there is more. But once entries are deleted it cannot tell that there is none, so
// the iterator has to be tried. If that ends it, a new one is taken to the end, at the cost of a pass over all entries.

/** A source whose items are all there to see, and that may grow while it is read. */
export type Collection = unknown[] | Set<unknown> | Map<unknown, unknown>;

// How many entries those passes may cover: at first, and more with each question. It keeps their cost linear.
const FIRST_ALLOWANCE = 1024;
const ALLOWANCE_PER_QUESTION = 16;

export const isCollection = (source: unknown): source is Collection =>
  Array.isArray(source) || source instanceof Set || source instanceof Map;

/** The iterator of a collection, which can be asked for more without coming to its end. */
export class Cursor implements IterableIterator<unknown> {
  #collection: Collection;
  #iterator!: Iterator<unknown>;
  /** What a try has found, until it is read. */
  #found: IteratorResult<unknown> | undefined;
  /** At most so many entries of the collection have been read. */
  #passed = 0;
  #allowance = FIRST_ALLOWANCE;

  constructor(collection: Collection) {
    this.#collection = collection;
  }

  [Symbol.iterator](): this {
    this.#iterator = this.#collection[Symbol.iterator]();
    return this;
  }

  /** How many items are sure to be unread. */
  get unread(): number {
    const collection = this.#collection;
    return Math.max((Array.isArray(collection) ? collection.length : collection.size) - this.#passed, 0);
  }

  /** Whether an item can be read now. If it `mayGrow`, a no is only for now, and may be a guess. */
  hasNext(mayGrow: boolean): boolean {
    const collection = this.#collection;
    this.#allowance += ALLOWANCE_PER_QUESTION;
    if (this.#found) return !this.#found.done;
    if (this.unread) return true;
    if (mayGrow && (Array.isArray(collection) || collection.size > this.#allowance)) return false;
    const step = this.#iterator.next();
    if (step.done && mayGrow) this.#resumeAtEnd();
    else this.#found = step;
    return !step.done;
  }

  next(): IteratorResult<unknown> {
    const step = this.#found ?? this.#iterator.next();
    this.#found = undefined;
    this.#passed++;
    return step;
  }

  return(): IteratorResult<unknown> {
    return this.#iterator.return?.() ?? { done: true, value: undefined };
  }

  #resumeAtEnd(): void {
    const scout = this.#collection[Symbol.iterator]();
    this.#iterator = this.#collection[Symbol.iterator]();
    for (this.#passed = 0; !scout.next().done; this.#passed++) this.#iterator.next();
    this.#allowance -= this.#passed;
  }
}
