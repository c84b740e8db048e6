// Each copy of the package has a tree of its own, and sees the promises of another as foreign ones.
import { ThinPromise } from '../state/promise.js';
import { warnOnce } from '../state/user-code.js';

/** Every `CPromise` has it. It is a registered symbol, so that copies of the package recognize each other's promises. */
export const BRAND = Symbol.for('cpromise.CPromise');

/** Warns once if `thenable`, which is none of our promises and is being waited for, is a `CPromise` all the same. */
export function checkForOtherCopy(thenable: object): void {
  // A proxy for one of our own has the brand too.
  if (!(BRAND in thenable) || thenable instanceof ThinPromise) return;
  warnOnce(
    'two copies are in use, and a task of one is waiting for work of the other. ' +
      'A cancel reaches that work, but does not wait for its cleanup or know of its commits. ' +
      'Run npm dedupe, so that the program has one copy of the package.',
  );
}
