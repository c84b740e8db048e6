import { CPromise } from '../../lib/index.ts';

/** Lets the event loop turn, at which failures that nobody has handled are reported. */
export const turn = () => new Promise(resolve => setImmediate(resolve));

/** Runs `action` with no slices and no warnings, and with all errors that the runtime reports going to `report`. */
export async function withReportsTo(report, action) {
  const settings = CPromise.configure({ onError: report, onWarning() {}, sliceMs: Infinity });
  const listeners = process.listeners('unhandledRejection');
  const ignore = () => {};
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', report).on('rejectionHandled', ignore);
  try {
    return await action();
  } finally {
    CPromise.configure(settings);
    process.off('unhandledRejection', report).off('rejectionHandled', ignore);
    for (const listener of listeners) process.on('unhandledRejection', listener);
  }
}
