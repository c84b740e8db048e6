// Handles signals that nobody else listens to, and that would therefore end the program. Beside another listener
// ours must not even be present: some libraries end the process only if they find themselves alone.
import { nextMicrotask } from '../../../base/host/globals.js';

interface Claim {
  signals: NodeJS.Signals[];
  handler(signal: NodeJS.Signals): void;
}

const claims: Claim[] = [];

function claimOn(signal: unknown): Claim | undefined {
  return claims.find(({ signals }) => signals.includes(signal as NodeJS.Signals));
}

function onSignal(signal: NodeJS.Signals): void {
  claimOn(signal)?.handler(signal);
}

function adjustListener(signal: NodeJS.Signals): void {
  const count = process.listenerCount(signal);
  if (claimOn(signal) && !count) process.on(signal, onSignal);
  else if (!claimOn(signal) || count > 1) process.off(signal, onSignal);
}

function onListenerRemoved(event: NodeJS.Signals): void {
  if (claimOn(event)) adjustListener(event);
}

function onNewListener(event: NodeJS.Signals): void {
  // The listener is added only after this event.
  if (claimOn(event)) nextMicrotask(() => adjustListener(event));
}

/**
 * Calls `handler` at each of `signals` that has no other listener, until the function that it gives is called.
 * Of several handlers only one is called, and one that `yields` only if there is no other.
 */
export function onUnclaimedSignal(
  signals: NodeJS.Signals[],
  handler: Claim['handler'],
  { yields = false } = {},
): () => void {
  const claim = { signals, handler };
  const emitter: NodeJS.EventEmitter = process;
  if (!claims.length) emitter.on('removeListener', onListenerRemoved).on('newListener', onNewListener);
  claims[yields ? 'push' : 'unshift'](claim);
  signals.forEach(adjustListener);
  return () => {
    claims.splice(claims.indexOf(claim), 1);
    if (!claims.length) emitter.off('removeListener', onListenerRemoved).off('newListener', onNewListener);
    signals.forEach(adjustListener);
  };
}

/** Takes every listener off `signal`, those of others too, so that it ends the process again. */
export function restoreDefault(signal: NodeJS.Signals): void {
  claims.length = 0;
  process.removeAllListeners(signal);
}
