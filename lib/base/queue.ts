/** A place in a `Queue`. */
export interface Entry<T> {
  value: T;
  previous: Entry<T> | undefined;
  next: Entry<T> | undefined;
}

/** A first-in-first-out list from which any entry can be taken in constant time. */
export class Queue<T> {
  first: Entry<T> | undefined;
  private last: Entry<T> | undefined;
  size = 0;

  push(value: T): Entry<T> {
    return this.pushEntry({ value, previous: undefined, next: undefined });
  }

  /** Adds an entry that is in no queue. */
  pushEntry(entry: Entry<T>): Entry<T> {
    entry.previous = this.last;
    if (this.last) this.last.next = entry;
    else this.first = entry;
    this.size++;
    return (this.last = entry);
  }

  *[Symbol.iterator](): Iterator<T> {
    for (let entry = this.first; entry; entry = entry.next) yield entry.value;
  }

  /** Takes out the first value. There must be one. */
  shift(): T {
    const entry = this.first!;
    this.remove(entry);
    return entry.value;
  }

  /** Takes out an entry that is in the queue. */
  remove(entry: Entry<T>): void {
    const { previous, next } = entry;
    if (previous !== undefined) previous.next = next;
    else this.first = next;
    if (next !== undefined) next.previous = previous;
    else this.last = previous;
    entry.previous = entry.next = undefined;
    this.size--;
  }
}
