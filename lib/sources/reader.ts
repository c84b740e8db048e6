import type { CanceledError } from '../base/errors/canceled.js';

/** An open source. */
export interface Reader {
  isAsync: boolean;
  /** Whether it is a stream, whose close may wait for others than its reader, as one branch of a `tee` does. */
  isStream?: boolean;
  /** Whether its reads can be canceled, and have then taken nothing. It is never in the middle of one when it is left. */
  isLossless?: boolean;
  /** Whether its close is what has made a pending read fail. */
  hasBrokenRead?: boolean;
  next(): unknown;
  /** Hears at once of the cancel of the task that reads. `close` follows later. */
  stop?(reason: CanceledError): void;
  /** Leaves the source. A stream stops at once, even in a read that has stalled. */
  close(reason?: CanceledError): unknown;
  /** Leaves a stream between two reads just as its own iterator would, for as long as that takes. */
  leave?(): unknown;
}
