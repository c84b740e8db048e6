import Bluebird from 'bluebird';
import { chainFrom, immediate, LIMIT_MS, SIZES, times } from '../jobs.js';

Bluebird.config({ cancellation: true, longStackTraces: false, warnings: false });

const child = Bluebird.coroutine(function* (n) {
  return yield Promise.resolve(n);
});

// A canceled coroutine runs its `finally`, so it needs no `Bluebird.using`.
const user = Bluebird.coroutine(function* (n, counter) {
  const resource = yield Promise.resolve(n);
  try {
    return yield Promise.resolve(resource);
  } finally {
    counter.cleanups++;
  }
});

const suspended = Bluebird.coroutine(function* (counter) {
  counter.started++;
  try {
    yield counter.query ? counter.query() : new Bluebird(() => {});
  } finally {
    counter.cleanups++;
  }
});

const job = Bluebird.coroutine(function* () {
  let sum = 0;
  for (let step = 0; step < SIZES.jobSteps; step++) sum += yield immediate(step);
  return sum;
});

const branch = Bluebird.coroutine(function* (depth, counter) {
  yield Bluebird.all(times(SIZES.fanOut, () => (depth > 1 ? branch(depth - 1, counter) : suspended(counter))));
});

export const steps = Bluebird.coroutine(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.steps; n++) sum += yield Promise.resolve(n);
  return sum;
});

export const calls = Bluebird.coroutine(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.calls; n++) sum += yield child(n);
  return sum;
});

export const inline = Bluebird.coroutine(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.inline; n++) {
    sum += yield Bluebird.coroutine(function* () {
      return yield Promise.resolve(n);
    })();
  }
  return sum;
});

export const resource = Bluebird.coroutine(function* (counter) {
  let sum = 0;
  for (let n = 0; n < SIZES.resource; n++) sum += yield user(n, counter);
  return sum;
});

export const chain = () => chainFrom(Bluebird.resolve(0));

export function chainWithContext() {
  Bluebird.config({ asyncHooks: true });
  return chain();
}

export const jobs = () => Bluebird.all(times(SIZES.jobs, () => job()));

export const timeout = Bluebird.coroutine(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.timeout; n++) sum += yield child(n).timeout(LIMIT_MS);
  return sum;
});

export const race = Bluebird.coroutine(function* (counter) {
  let sum = 0;
  for (let n = 0; n < SIZES.race; n++) {
    // Bluebird's race leaves the loser running.
    const loser = suspended(counter);
    sum += yield Bluebird.race([loser, child(n)]);
    loser.cancel();
  }
  return sum;
});

export function tree(counter) {
  const root = branch(SIZES.depth, counter);
  return () => root.cancel();
}
