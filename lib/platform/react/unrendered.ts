/** The failures of a store that React has yet to render. It skips a state if the next comes soon, or an unmount does. */
export class Unrendered {
  /** For each state with a failure, what hands that to `onError`. */
  #reports = new Map<object, () => void>();
  #serials = new WeakMap<object, number>();
  #count = 0;

  add(state: object, report: () => void): void {
    this.#reports.set(state, report);
  }

  /** React has been given `state`. */
  afterChange(state: object): void {
    this.#serials.set(state, this.#count++);
  }

  /** React shows `state`, and so will never show an earlier one. */
  afterRender(shown: object): void {
    this.#reports.delete(shown);
    for (const [state, report] of this.#reports) {
      if (this.#serials.get(state)! < this.#serials.get(shown)! && this.#reports.delete(state)) report();
    }
  }

  reportAll(): void {
    for (const report of this.#reports.values()) report();
    this.#reports.clear();
  }
}
