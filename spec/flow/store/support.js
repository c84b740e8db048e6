import { CPromise, log, taskStore } from '../../support/index.js';

export const MODES = ['restart', 'drop', 'queue', 'keepLatest'];
export const WAITING_MODES = MODES.slice(1);

export const brief = ({ status, value, error, running, queued }) =>
  `${status} ${value ?? error?.message ?? '-'} ${running}/${queued}`;

/** Logs `name`, and gives it after `ms`. A name that ends in `!` fails then. */
export function* job(name, ms = 10) {
  log.push(name);
  yield CPromise.delay(ms);
  if (name.endsWith('!')) throw new Error(name);
  return name;
}

/** A store with a subscriber, which notes all that it is told in `seen`. */
export function watched(options, fn = job) {
  const store = taskStore(fn, options);
  const seen = [];
  store.subscribe(state => seen.push(brief(state)));
  return { ...store, seen, shown: () => brief(store.getState()) };
}
