// Code that takes a signal knows an abort by the name `AbortError`, and takes any other error for a failure. So a signal
// aborts with the host's own kind of error, which stands for the cancel and has its fields.
import { BEHIND_REASON, BRAND, type CanceledError } from '../errors/canceled.js';
import { keepName } from '../errors/class-name.js';
import { withFrameLimit } from '../stacks/frames.js';
import { shareStack } from '../stacks/share.js';
import { isPlainCancel } from './reasons.js';

const NAME = 'AbortError';

const HostError: new (message: string, name: string) => object = globalThis.DOMException ?? Error;

class AbortError extends HostError {
  declare name: string;
  declare message: string;
  declare cause: unknown;
  declare [BEHIND_REASON]: CanceledError;
}

keepName(AbortError, NAME);
// The host's fields cannot be assigned, and throw when they are read on an object that it has not made.
for (const [key, { get }] of Object.entries(Object.getOwnPropertyDescriptors(HostError.prototype)))
  if (get || key === 'name' || key === 'message')
    Object.defineProperty(AbortError.prototype, key, { writable: true, configurable: true });
Object.assign(AbortError.prototype, { name: NAME, committed: false, [BRAND]: true });

const reasons = new WeakMap<CanceledError, AbortError>();

function standFor(reason: AbortError, cancel: CanceledError): AbortError {
  Object.assign(reason, cancel);
  reason.name = NAME;
  reason.message = cancel.message;
  reason[BEHIND_REASON] = cancel;
  return reason;
}

function createReason(cancel: CanceledError): AbortError {
  const reason = withFrameLimit(0, () => new AbortError(cancel.message, NAME));
  if ('cause' in cancel) reason.cause = cancel.cause;
  return standFor(shareStack(reason, cancel), cancel);
}

/** What a signal aborts with at `cancel`. A timeout has the name that code expects already. */
export function signalReasonFor(cancel: CanceledError): object {
  if (!isPlainCancel(cancel)) return cancel;
  // The cancel of a race's loser has skipped its constructor, and so does its reason. That would double the cost of a race.
  if (Object.prototype.toString.call(cancel) !== '[object Error]')
    return standFor(Object.create(AbortError.prototype) as AbortError, cancel);
  if (!reasons.has(cancel)) reasons.set(cancel, createReason(cancel));
  return reasons.get(cancel)!;
}
