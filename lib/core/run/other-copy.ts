// Each copy of the package has a tree of its own, and sees the promises of another as foreign ones.
import { warnOnce } from '../state/user-code.js';

/** Every `CPromise` has it. It is a registered symbol, so that copies of the package recognize each other's promises. */
export const BRAND = Symbol.for('cpromise.CPromise');

/** Warns once if `thenable`, which is none of our nodes and is being waited for, is a `CPromise` all the same. */
export function checkForOtherCopy(thenable: object): void {
  if (BRAND in thenable)
    warnOnce('two copies are in use, and one waits for no cleanup or commit of the other. Run npm dedupe.');
}
