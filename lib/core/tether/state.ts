import type { Share } from './share.js';

/** What the tether keeps on a node. */
export interface TetherState {
  /** Its share in the open things that it has taken. Once it has settled, that is what a late waiter gets. */
  share: Share | undefined;
  /** What canceled waiters have left open for it, until it settles. */
  loan?: Share;
}
