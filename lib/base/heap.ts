/** A member of a `Heap`, which keeps its place there. */
export interface Placed {
  heapIndex: number;
}

/** A binary heap from which any member can be taken in logarithmic time. */
export class Heap<T extends Placed> {
  #members: T[] = [];
  #isBefore: (one: T, other: T) => boolean;

  constructor(isBefore: (one: T, other: T) => boolean) {
    this.#isBefore = isBefore;
  }

  get first(): T | undefined {
    return this.#members[0];
  }

  add(member: T): void {
    this.#settle(member, this.#members.push(member) - 1);
  }

  /** Takes out a member that is in the heap. */
  remove(member: T): void {
    const last = this.#members.pop()!;
    if (last !== member) this.#settle(last, member.heapIndex);
  }

  /** Puts `member` into the gap at `index`, or as far up or down from there as it belongs. */
  #settle(member: T, index: number): void {
    const members = this.#members;
    for (let above; index && this.#isBefore(member, members[(above = (index - 1) >> 1)]!); index = above) {
      this.#put(members[above]!, index);
    }
    for (let below; (below = 2 * index + 1) < members.length; index = below) {
      if (below + 1 < members.length && this.#isBefore(members[below + 1]!, members[below]!)) below++;
      if (!this.#isBefore(members[below]!, member)) break;
      this.#put(members[below]!, index);
    }
    this.#put(member, index);
  }

  #put(member: T, index: number): void {
    this.#members[(member.heapIndex = index)] = member;
  }
}
