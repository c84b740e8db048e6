import type { CanceledError } from '../../base/errors/canceled.js';

/** Closes an open thing. */
export type Close = (reason: CanceledError) => void;

/** So many things are handed on one by one. More stay together, in the share that has gathered them. */
const FEW = 8;

/**
 * An open thing, or the share of one piece of work in all that it has taken. To hand that on costs the same however
 * many things it is. Shares know only each other, so they keep no work and no value alive.
 */
export class Share {
  /** Whether it only leads to another's share, and so keeps nothing open. */
  isView = false;
  /** Whether the owner of its work has taken it. */
  isWithOwner = false;
  #givers = new Set<Share>();
  #takers = new Set<Share>();
  #close: Close | undefined;
  /** Whether it has lost all its takers, and keeps its givers only for one that comes later. */
  #isCut = false;

  /** With `close`, it is the thing itself. */
  constructor(close?: Close) {
    this.#close = close;
  }

  get isEmpty(): boolean {
    return !this.#givers.size && !this.#close;
  }

  /** From now on it is its takers that keep its things open. */
  giveTo(taker: Share): void {
    // A share that has been left out keeps its givers, for a taker that comes later.
    const { parts, between } = this.#takeApart();
    for (const part of parts) {
      part.#takers.add(taker);
      taker.#givers.add(part);
    }
    for (const share of between)
      if (!share.#takers.size) for (const giver of share.#givers) giver.#takers.delete(share);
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
    const kept = new Set(winner && winner.#takeApart().parts);
    return this.#cut(losers.flatMap(loser => loser.#takeApart().parts).filter(part => !kept.has(part)));
  }

  /** It will never let go, so nobody need know any more who else has its things. */
  keepForGood(): void {
    const found = new Set<Share>(this.isView ? [] : [this]);
    for (const share of found) for (const giver of share.#givers) found.add(giver);
    for (const share of found) if (share.#close) share.untie();
  }

  /** Forgets a thing that has closed, wherever it has come to. */
  untie(): void {
    this.#close = undefined;
    const shrunk: Share[] = [this];
    for (const share of shrunk) {
      const takers = [...share.#takers];
      share.#takers.clear();
      for (const taker of takers) {
        taker.#givers.delete(share);
        share.giveTo(taker);
        if (taker.#takers.size && taker.#givers.size <= FEW) shrunk.push(taker);
      }
    }
  }

  /**
   * What a taker is tied to: things, and shares of many. The shares `between` are left out, so that a stream which
   * lives long keeps nothing of the work that it has passed through.
   */
  #takeApart(): { parts: Share[]; between: Share[] } {
    const parts: Share[] = [];
    const between: Share[] = [];
    const found = new Set<Share>([this]);
    for (const share of found) {
      const isPart = share.#close || (share.#givers.size > FEW && !share.#isCut);
      (isPart ? parts : between).push(share);
      if (!isPart) for (const giver of share.#givers) found.add(giver);
    }
    return { parts, between };
  }

  #cut(givers: Share[]): Close[] {
    const closes: Close[] = [];
    const cuts = givers.map(giver => [giver, this as Share] as const);
    for (const [giver, taker] of cuts) {
      if (taker === this) this.#givers.delete(giver);
      if (!giver.#takers.delete(taker) || giver.#takers.size) continue;
      for (const above of giver.#givers) cuts.push([above, giver]);
      if (giver.#close) closes.push(giver.#close);
      giver.#close = undefined;
      giver.#isCut = true;
    }
    return closes;
  }
}
