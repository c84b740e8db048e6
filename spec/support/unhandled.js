// Makes an unhandled rejection fail the run. Mocha alone can miss one.
import { idle } from './index.js';

process.on('unhandledRejection', error => {
  process.exitCode = 1;
  throw error;
});

/** Runs `action`, and gives the unhandled rejections that it caused. */
export async function unhandledDuring(action) {
  const listeners = process.listeners('unhandledRejection');
  const seen = [];
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', error => seen.push(error));
  try {
    await action();
    await idle();
  } finally {
    process.removeAllListeners('unhandledRejection');
    for (const listener of listeners) process.on('unhandledRejection', listener);
  }
  return seen;
}
