// Each copy of the package has a tree of its own, and sees the promises of another as foreign ones.
import { reportWarning } from '../state/user-code.js';

/** Every `CPromise` has it. It is a registered symbol, so that copies of the package recognize each other's promises. */
export const BRAND = Symbol.for('cpromise.CPromise');

let hasWarned = false;

/** Warns once if `thenable`, which is none of our nodes and is being waited for, is a `CPromise` all the same. */
export function checkForOtherCopy(thenable: object): void {
  if (hasWarned || !(BRAND in thenable)) return;
  hasWarned = true;
  reportWarning('two copies are in use, and one waits for no cleanup or commit of the other. Run npm dedupe.');
}
