import type { Callback } from '../state/node.js';

/** What a pause keeps on a node, beside the flag `Paused`. */
export interface PauseState {
  /** `pause()` was called on this very node. */
  wantsPause?: boolean;
  onPause?: Callback[];
  onResume?: Callback[];
}
