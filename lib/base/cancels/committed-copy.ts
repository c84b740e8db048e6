// Many requests may share one cancel, and only some of them have paid. Those get a copy that says `committed`.
import type { CanceledError } from '../errors/canceled.js';
import { shareStack } from '../stacks/share.js';

const copies = new WeakMap<CanceledError, CanceledError>();
const originals = new WeakMap<object, CanceledError>();

/** The cancel that `error` is the committed copy of, or else `error` itself. */
export const originalOf = <E>(error: E): E | CanceledError => originals.get(error as object) ?? error;

function createCopy(cancel: CanceledError): CanceledError {
  // The constructor makes the host take it for an error. It inherits what cleanup adds later, such as a process's output.
  const copy = Object.setPrototypeOf(new Error(), cancel) as CanceledError;
  Object.defineProperties(copy, {
    ...Object.getOwnPropertyDescriptors(cancel),
    // That of a frozen cancel could not be replaced.
    stack: { configurable: true },
    committed: { value: true, enumerable: true, writable: true, configurable: true },
  });
  // The stack of a timeout gains frames while its work unwinds.
  return shareStack(copy, cancel);
}

/** The copy of a cancel for all the work in which a commit has fulfilled. */
export function committedCopyOf(cancel: CanceledError): CanceledError {
  const original = originalOf(cancel);
  let copy = copies.get(original);
  if (!copy) {
    copies.set(original, (copy = createCopy(original)));
    originals.set(copy, original);
  }
  return copy;
}
