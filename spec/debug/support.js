// These specs run in a process of their own, since the debug mode cannot be turned off again.
import '../../lib/debug/index.ts';
import { CPromise, expect, idle, sleep, take, warnings } from '../support/index.js';

export * from '../support/index.js';

/** The file and the line of its call, or a line below that, as a warning gives them. */
export function here(below = 0) {
  const [, url, line] = /(file:.*):(\d+):\d+\)?$/.exec(new Error().stack.split('\n')[2]);
  return `${url}:${Number(line) + below}:`;
}

/** Longer than the moment in which work counts as having heeded a cancel. */
export const LATE = 60;

/** Lets all that takes `LATE` come to its end, and be judged. */
export const aftermath = () => sleep(2 * LATE).then(idle);

/** Starts `work`, cancels it once it has had some turns, and waits for the aftermath. */
export async function cancelSoon(work, options) {
  const task = CPromise.from(work, options);
  await idle();
  task.cancel();
  await task.canceled();
  await aftermath();
}

/** Takes the one warning that must have been given, and checks that it has each of `parts`. */
export function expectWarning(...parts) {
  const given = take(warnings);
  expect(given).to.have.length(1);
  expect(given[0]).to.match(/^cpromise: debug: /);
  for (const part of parts) expect(given[0]).to.include(part);
  return given[0];
}

export const expectQuiet = () => expect(take(warnings)).to.eql([]);
