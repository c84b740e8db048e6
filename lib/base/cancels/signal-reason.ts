// Code that takes a signal knows an abort by the name `AbortError`, and takes any other error for a failure. So a signal
// aborts with the host's own kind of error, which stands for the cancel and has its fields.
import { BEHIND_REASON, BRAND, type CanceledError } from '../errors/canceled.js';
import { keepName } from '../errors/class-name.js';
import { isWorkerd } from '../host/globals.js';
import { withFrameLimit } from '../stacks/frames.js';
import { shareStack } from '../stacks/share.js';
import { isPlainCancel } from './reasons.js';

const NAME = 'AbortError';

const HostError: new (message: string, name: string) => object = globalThis.DOMException ?? Error;

class AbortError extends HostError {}

keepName(AbortError, NAME);
// The host's fields cannot be assigned, and throw when they are read on an object that it has not made.
for (const [key, { get }] of Object.entries(Object.getOwnPropertyDescriptors(HostError.prototype)))
  if (get || key === 'name' || key === 'message')
    Object.defineProperty(AbortError.prototype, key, { writable: true, configurable: true });
Object.assign(AbortError.prototype, { committed: false, [BRAND]: true });

const reasons = new WeakMap<CanceledError, AbortError>();

function copyFields(cancel: CanceledError, target: object): object {
  const fields = Object.assign(target, cancel) as Partial<Error> & { [BEHIND_REASON]?: CanceledError };
  fields.name = NAME;
  fields.message = cancel.message;
  if ('cause' in cancel) fields.cause = cancel.cause;
  fields[BEHIND_REASON] = cancel;
  return fields;
}

function createReason(cancel: CanceledError): AbortError {
  const reason = withFrameLimit(0, () => new AbortError(cancel.message, NAME));
  // On Workers it has fields of its own that cannot be assigned. And a log should not show the same stack twice.
  Object.defineProperties(reason, {
    ...Object.getOwnPropertyDescriptors(copyFields(cancel, {})),
    [BEHIND_REASON]: { value: cancel },
  });
  return shareStack(reason, cancel);
}

/**
 * Whether its reason is to skip the constructor, as the cancel of a race's loser has. That would double the cost of a
 * race. On Workers, `fetch` rejects with a copy of the reason, which has its name only if it is the real thing.
 */
const isLight = (cancel: CanceledError): boolean =>
  !isWorkerd && Object.prototype.toString.call(cancel) !== '[object Error]';

/** What a signal aborts with at `cancel`. A timeout has the name that code expects already. */
export function signalReasonFor(cancel: CanceledError): object {
  if (!isPlainCancel(cancel)) return cancel;
  if (isLight(cancel)) return copyFields(cancel, Object.create(AbortError.prototype) as object);
  if (!reasons.has(cancel)) reasons.set(cancel, createReason(cancel));
  return reasons.get(cancel)!;
}
