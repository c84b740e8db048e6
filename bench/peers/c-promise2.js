import library from 'c-promise2';
import { chainFrom, immediate, LIMIT_MS, SIZES, times } from '../jobs.js';

const { CPromise } = library;

const child = CPromise.promisify(function* (n) {
  return yield Promise.resolve(n);
});

const user = CPromise.promisify(function* (n, counter) {
  const resource = yield Promise.resolve(n);
  try {
    return yield Promise.resolve(resource);
  } finally {
    counter.cleanups++;
  }
});

const suspended = CPromise.promisify(function* (counter) {
  counter.started++;
  try {
    yield counter.query ? counter.query() : new CPromise(() => {});
  } finally {
    counter.cleanups++;
  }
});

const job = CPromise.promisify(function* () {
  let sum = 0;
  for (let step = 0; step < SIZES.jobSteps; step++) sum += yield immediate(step);
  return sum;
});

const branch = CPromise.promisify(function* (depth, counter) {
  yield CPromise.all(times(SIZES.fanOut, () => (depth > 1 ? branch(depth - 1, counter) : suspended(counter))));
});

export const steps = CPromise.promisify(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.steps; n++) sum += yield Promise.resolve(n);
  return sum;
});

export const calls = CPromise.promisify(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.calls; n++) sum += yield child(n);
  return sum;
});

export const inline = CPromise.promisify(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.inline; n++) {
    sum += yield CPromise.run(function* () {
      return yield Promise.resolve(n);
    });
  }
  return sum;
});

export const resource = CPromise.promisify(function* (counter) {
  let sum = 0;
  for (let n = 0; n < SIZES.resource; n++) sum += yield user(n, counter);
  return sum;
});

export const chain = () => chainFrom(CPromise.resolve(0));

export const jobs = () => CPromise.all(times(SIZES.jobs, () => job()));

export const timeout = CPromise.promisify(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.timeout; n++) sum += yield child(n).timeout(LIMIT_MS);
  return sum;
});

export const race = CPromise.promisify(function* (counter) {
  let sum = 0;
  for (let n = 0; n < SIZES.race; n++) sum += yield CPromise.race([suspended(counter), child(n)]);
  return sum;
});

export function tree(counter) {
  const root = branch(SIZES.depth, counter);
  return () => {
    root.cancel();
    return root.catch(() => {});
  };
}
