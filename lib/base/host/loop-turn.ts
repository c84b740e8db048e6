// Turns of the real event loop. A host may drop a callback, so each one also does the work of those before it.
import { realSetTimeout, realTime } from '../time/clock.js';
import { isWorkerd, nextMicrotask, nodeModule } from './globals.js';

// The first few reminders all ask the host. After those, at most one in each millisecond does.
const EAGER_REMINDERS = 4;
const REMINDER_MS = 1;

// Only Node's own will do: a fake one waits for the test, and React Native's is a microtask.
const immediate = nodeModule('timers')?.setImmediate;
const isImmediateReal = immediate?.name === 'setImmediate' && !immediate.clock;
// On workerd, no timer fires between messages.
let Channel = !isImmediateReal && !isWorkerd && (nodeModule('worker_threads') ?? globalThis).MessageChannel;

/** Asks the host for one callback, after a turn. */
export function askForTurn(callback: () => void): void {
  if (isImmediateReal) return void immediate(callback);
  try {
    if (Channel) {
      // Browsers hold a nested setTimeout back for 4 ms, but not a message.
      const { port1, port2 } = new Channel();
      (port1 as { onmessage?: unknown }).onmessage = () => {
        port1.close();
        callback();
      };
      port2.postMessage(0);
    } else {
      // The clock of workerd does not pass a pending timer, so timers of 0 that overlap would hold it still.
      realSetTimeout(callback, 1);
    }
  } catch {
    // Outside a request, workerd has no timers at all.
    if (!Channel) return nextMicrotask(callback);
    // Next's edge sandbox has one that refuses every call.
    Channel = false;
    askForTurn(callback);
  }
}

const waiting: (() => void)[] = [];
let served = 0;
let reminders = 0;
let remindedAt = 0;

function askForAllWaiting(): void {
  // A callback that is added later must not be served by this turn, which may have all but come.
  const last = served + waiting.length;
  askForTurn(() => {
    reminders = 0;
    while (served < last) {
      served++;
      waiting.shift()!();
    }
  });
}

/** Calls back once the event loop has turned. */
export function nextTurn(callback: () => void): void {
  waiting.push(callback);
  askForAllWaiting();
}

/** Asks again for the turn that is awaited, in case it was dropped. It may be called as often as work comes. */
export function remindOfTurn(): void {
  const time = realTime();
  if (++reminders > EAGER_REMINDERS && time - remindedAt < REMINDER_MS) return;
  remindedAt = time;
  askForAllWaiting();
}
