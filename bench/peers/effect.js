import { Effect, Fiber, Queue } from 'effect';
import { immediate, LIMIT_MS, SIZES, times } from '../jobs.js';

const child = Effect.fnUntraced(function* (n) {
  return yield* Effect.promise(() => Promise.resolve(n));
});

const user = Effect.fnUntraced(function* (n, counter) {
  return yield* Effect.acquireUseRelease(
    Effect.promise(() => Promise.resolve(n)),
    resource => Effect.promise(() => Promise.resolve(resource)),
    () => Effect.sync(() => counter.cleanups++),
  );
});

// An interrupt does not run a generator's `finally`; `ensuring` is Effect's way to say it.
const suspended = counter =>
  Effect.suspend(() => {
    counter.started++;
    return counter.query ? Effect.promise(() => counter.query()) : Effect.never;
  }).pipe(Effect.ensuring(Effect.sync(() => counter.cleanups++)));

const job = Effect.gen(function* () {
  let sum = 0;
  for (let step = 0; step < SIZES.jobSteps; step++) sum += yield* Effect.promise(() => immediate(step));
  return sum;
});

const branch = (depth, counter) =>
  Effect.all(
    times(SIZES.fanOut, () => (depth > 1 ? branch(depth - 1, counter) : suspended(counter))),
    { concurrency: 'unbounded', discard: true },
  );

const sumOf = (count, make) =>
  Effect.runPromise(
    Effect.gen(function* () {
      let sum = 0;
      for (let n = 0; n < count; n++) sum += yield* make(n);
      return sum;
    }),
  );

export const steps = () => sumOf(SIZES.steps, n => Effect.promise(() => Promise.resolve(n)));
export const calls = () => sumOf(SIZES.calls, child);
export const inline = () =>
  sumOf(SIZES.inline, n =>
    Effect.gen(function* () {
      return yield* Effect.promise(() => Promise.resolve(n));
    }),
  );
export const resource = counter => sumOf(SIZES.resource, n => user(n, counter));

// Effect has no promise for each link: it describes the chain, and then runs it in one go.
export function chain() {
  let effect = Effect.succeed(0);
  for (let n = 0; n < SIZES.chain; n++) effect = Effect.map(effect, count => count + 1);
  return Effect.runPromise(effect);
}

export const jobs = () =>
  Effect.runPromise(
    Effect.all(
      times(SIZES.jobs, () => job),
      { concurrency: 'unbounded' },
    ),
  );
export const timeout = () => sumOf(SIZES.timeout, n => Effect.timeout(child(n), LIMIT_MS));
export const race = counter => sumOf(SIZES.race, n => Effect.raceFirst(suspended(counter), child(n)));

export function tree(counter) {
  const root = Effect.runFork(branch(SIZES.depth, counter));
  return () => Effect.runPromise(Fiber.interrupt(root));
}

const sendAll = Effect.fnUntraced(function* (queue) {
  for (let n = 0; n < SIZES.channel; n++) yield* Queue.offer(queue, n);
});

export const channel = () =>
  Effect.runPromise(
    Effect.gen(function* () {
      const queue = yield* Queue.bounded(SIZES.capacity);
      yield* Effect.forkChild(sendAll(queue));
      let sum = 0;
      for (let n = 0; n < SIZES.channel; n++) sum += yield* Queue.take(queue);
      return sum;
    }),
  );
