import type { CanceledError } from '../../base/errors/canceled.js';

/** Closes an open thing. */
export type Close = (reason: CanceledError) => void;

/**
 * An open thing, or the share of one piece of work in all that it has taken. To hand that on costs the same however
 * many things it is. Shares know only each other, so they keep no work and no value alive.
 */
export class Share {
  /** Whether it only leads to another's share, and so keeps nothing open. */
  isView = false;
  /** Whether the owner of its work has taken it. */
  isWithOwner = false;
  /** What its takers have been tied to: itself, or the one share that it had taken. */
  #given: Share = this;
  #givers = new Set<Share>();
  #takers = new Set<Share>();
  #close: Close | undefined;

  /** With `close`, it is the thing itself. */
  constructor(close?: Close) {
    this.#close = close;
  }

  get isEmpty(): boolean {
    return !this.#givers.size && !this.#close;
  }

  /** From now on it is its takers that keep its things open. */
  giveTo(taker: Share): void {
    let given = this as Share;
    // A share that only stands between two others is left out, so that a long chain keeps none for its links.
    while (given.#givers.size === 1 && !given.#takers.size) {
      const [giver] = given.#givers;
      giver!.#takers.delete(given);
      given = giver!;
    }
    if (given.isEmpty) return;
    this.#given = given;
    given.#takers.add(taker);
    taker.#givers.add(given);
    taker.isView = false;
  }

  /** A share through which its things can be taken, and that does not keep them open. */
  createView(): Share {
    const view = new Share();
    view.isView = true;
    view.isWithOwner = this.isWithOwner;
    view.#givers.add(this);
    return view;
  }

  /** Lets go of all that it has. Gives what closes the things that nobody has any more. */
  letGo(): Close[] {
    return this.#cut([...this.#givers]);
  }

  /** `letGo`, for what it has from `losers` and not also from `winner`. */
  letGoOf(losers: Share[], winner: Share | undefined): Close[] {
    return this.#cut(losers.map(loser => loser.#given).filter(given => !winner || given !== winner.#given));
  }

  /** Forgets a thing that has closed, wherever it has come to. */
  untie(): void {
    this.#close = undefined;
    const emptied: Share[] = [this];
    for (const giver of emptied) {
      for (const taker of giver.#takers) if (taker.#givers.delete(giver) && !taker.#givers.size) emptied.push(taker);
      giver.#takers.clear();
    }
  }

  #cut(givers: Share[]): Close[] {
    const closes: Close[] = [];
    const cuts = givers.map(giver => [giver, this as Share] as const);
    for (const [giver, taker] of cuts) {
      taker.#givers.delete(giver);
      if (!giver.#takers.delete(taker) || giver.#takers.size) continue;
      for (const above of giver.#givers) cuts.push([above, giver]);
      if (giver.#close) closes.push(giver.#close);
      giver.#close = undefined;
    }
    return closes;
  }
}
