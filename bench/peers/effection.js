import { all, race as raceOf, run, sleep, suspend, until } from 'effection';
import { immediate, LIMIT_MS, SIZES, times } from '../jobs.js';

function* child(n) {
  return yield* until(Promise.resolve(n));
}

function* user(n, counter) {
  const resource = yield* until(Promise.resolve(n));
  try {
    return yield* until(Promise.resolve(resource));
  } finally {
    counter.cleanups++;
  }
}

function* suspended(counter) {
  counter.started++;
  try {
    yield* counter.query ? until(counter.query()) : suspend();
  } finally {
    counter.cleanups++;
  }
}

function* job() {
  let sum = 0;
  for (let step = 0; step < SIZES.jobSteps; step++) sum += yield* until(immediate(step));
  return sum;
}

function* branch(depth, counter) {
  yield* all(times(SIZES.fanOut, () => (depth > 1 ? branch(depth - 1, counter) : suspended(counter))));
}

const sumOf = (count, make) =>
  run(function* () {
    let sum = 0;
    for (let n = 0; n < count; n++) sum += yield* make(n);
    return sum;
  });

export const steps = () => sumOf(SIZES.steps, n => until(Promise.resolve(n)));
export const calls = () => sumOf(SIZES.calls, child);
export const inline = () =>
  sumOf(SIZES.inline, n =>
    (function* () {
      return yield* until(Promise.resolve(n));
    })(),
  );
export const resource = counter => sumOf(SIZES.resource, n => user(n, counter));
export const jobs = () => run(() => all(times(SIZES.jobs, job)));
export const timeout = () => sumOf(SIZES.timeout, n => raceOf([sleep(LIMIT_MS), child(n)]));
export const race = counter => sumOf(SIZES.race, n => raceOf([suspended(counter), child(n)]));

export function tree(counter) {
  const root = run(() => branch(SIZES.depth, counter));
  return () => root.halt();
}
