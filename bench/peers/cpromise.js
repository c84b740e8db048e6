// In the typed form, as a TypeScript user must write it.
import { channel as createChannel, CPromise, currentScope, task, wait } from 'cpromise';
import { chainFrom, immediate, LIMIT_MS, SIZES, times } from '../jobs.js';

const child = task(function* (n) {
  return yield* wait(Promise.resolve(n));
});

const user = task(function* (n, counter) {
  const resource = yield* currentScope().use(
    () => Promise.resolve(n),
    () => counter.cleanups++,
  );
  return yield* wait(Promise.resolve(resource));
});

const suspended = task(function* (counter) {
  counter.started++;
  try {
    yield* counter.query ? wait(counter.query()) : new CPromise(() => {});
  } finally {
    counter.cleanups++;
  }
});

const job = task(function* () {
  let sum = 0;
  for (let step = 0; step < SIZES.jobSteps; step++) sum += yield* wait(immediate(step));
  return sum;
});

const branch = task(function* (depth, counter) {
  yield* CPromise.all(times(SIZES.fanOut, () => (depth > 1 ? branch(depth - 1, counter) : suspended(counter))));
});

export const steps = task(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.steps; n++) sum += yield* wait(Promise.resolve(n));
  return sum;
});

export const plainSteps = task(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.steps; n++) sum += yield Promise.resolve(n);
  return sum;
});

export const calls = task(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.calls; n++) sum += yield* child(n);
  return sum;
});

export const inline = task(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.inline; n++) {
    sum += yield* CPromise.from(function* () {
      return yield* wait(Promise.resolve(n));
    });
  }
  return sum;
});

export const resource = task(function* (counter) {
  let sum = 0;
  for (let n = 0; n < SIZES.resource; n++) sum += yield* user(n, counter);
  return sum;
});

export const chain = () => chainFrom(CPromise.resolve(0));

export const jobs = () => CPromise.all(times(SIZES.jobs, () => job()));

export const timeout = task(function* () {
  let sum = 0;
  for (let n = 0; n < SIZES.timeout; n++) sum += yield* child(n).timeout(LIMIT_MS);
  return sum;
});

export const race = task(function* (counter) {
  let sum = 0;
  for (let n = 0; n < SIZES.race; n++) sum += yield* CPromise.race([suspended(counter), child(n)]);
  return sum;
});

export function tree(counter) {
  const root = branch(SIZES.depth, counter);
  return () => root.cancelAndWait();
}

export const channel = task(function* () {
  const queue = createChannel({ capacity: SIZES.capacity });
  currentScope().spawn(function* () {
    for (let n = 0; n < SIZES.channel; n++) yield* queue.send(n);
  });
  let sum = 0;
  for (let n = 0; n < SIZES.channel; n++) sum += yield* queue.receive();
  return sum;
});
