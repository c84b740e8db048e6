// What the specs share. It runs in every host, so it imports nothing from Node.
import { expect } from 'chai';
import sinon from 'sinon';
import { isBusy } from '../../lib/core/state/scheduler/run-queue.ts';
import { CPromise } from '../../lib/index.ts';

export * from '../../lib/index.ts';
export { expect, sinon };

/** The settings before any spec has changed them. */
export const defaults = CPromise.configure({});

// Firefox 140 has neither symbol, and there the package uses the same ones as transpilers.
export const DISPOSE = Symbol.dispose ?? Symbol.for('Symbol.dispose');
export const ASYNC_DISPOSE = Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose');

export const LONG = 3_600_000;
export const boom = new Error('boom');
export const dirty = new Error('cleanup failed');

/** What the running spec has logged, and what the runtime has reported during it. */
export const log = [];
export const errors = [];
export const warnings = [];

/** Empties one of the lists above and gives what was in it. A report that no spec takes fails that spec. */
export const take = list => list.splice(0);

const realSetTimeout = setTimeout;
const nextTurn = globalThis.setImmediate ?? realSetTimeout;

// A spec may have a loop running that never ends.
const MOST_TURNS = 50;

/** Lets the event loop turn until all that is due has run and been reported, also if that takes many slices. */
export async function idle() {
  for (let turn = 0, quiet = 0; quiet < 3 && turn < MOST_TURNS; turn++) {
    await new Promise(resolve => nextTurn(resolve));
    quiet = isBusy ? 0 : quiet + 1;
  }
}

export const sleep = (ms, value) => new Promise(resolve => setTimeout(resolve, ms, value));
/** A cancel cannot stop this one, so whatever has something to give back waits for it. */
export const never = () => new Promise(() => {});
/** It stands in for work that does not end by itself, and that a cancel stops. */
export const untilCanceled = () => Object.assign(never(), { cancel() {} });

/** Gives the error that a promise rejects with. */
export const failure = promise =>
  Promise.resolve(promise).then(
    value => expect.fail(`expected a rejection, got ${value}`),
    error => error,
  );

/** All the items of an async iterable. */
export async function toArray(source) {
  const items = [];
  for await (const item of source) items.push(item);
  return items;
}

export let clock;

/** Runs the specs of the enclosing `describe` on a fake clock, and checks that each leaves no timer. */
export function useFakeClock() {
  let settings;
  beforeEach(() => {
    clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    settings = CPromise.configure({ sliceMs: Infinity });
  });
  afterEach(() => {
    const timers = clock.countTimers();
    clock.restore();
    CPromise.configure({ sliceMs: settings.sliceMs });
    expect(timers, 'timers left').to.equal(0);
  });
}

/** Moves the fake clock on. */
export const tick = (ms = 0) => clock.tickAsync(ms);

/** Moves the fake clock on until `promise` has settled, and gives its outcome. */
export async function finish(promise) {
  let isSettled = false;
  const outcome = Promise.resolve(promise).finally(() => (isSettled = true));
  outcome.catch(() => {});
  await tick();
  while (!isSettled && clock.countTimers()) await clock.nextAsync();
  if (!isSettled) await idle();
  expect(isSettled, 'the promise settled').to.equal(true);
  return outcome;
}

/** Like `finish`, for a promise that must reject. */
export const rejection = promise => failure(finish(promise));

/** A generator function that waits for long, and whose cleanup takes `ms` and then logs `name`. */
export const sleeper = (name, ms = 0) =>
  function* () {
    try {
      yield CPromise.delay(LONG);
    } finally {
      if (ms) yield CPromise.shield(CPromise.delay(ms));
      log.push(name);
    }
  };

/** A generator function that waits for long, and whose cleanup throws after `ms`. */
export const leaky = (error = dirty, ms = 0) =>
  function* () {
    try {
      yield CPromise.delay(LONG);
    } finally {
      if (ms) yield CPromise.shield(CPromise.delay(ms));
      throw error;
    }
  };

/** A generator function that fails after `ms`. */
export const failing = (ms, error = boom) =>
  function* () {
    yield CPromise.delay(ms);
    throw error;
  };
