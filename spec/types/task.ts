import { CPromise, currentScope, type Steps, task, wait } from 'cpromise';
import { exact } from './exact.js';

const load = task(function* (id: number, limit = 10, name?: string) {
  exact<number>()(limit);
  exact<AbortSignal>()(currentScope().signal);
  const untyped = yield id;
  return yield* wait(Promise.resolve(`${name} ${untyped}`));
});
exact<CPromise<string>>()(load(1));
load(1, 2, 'a');
// @ts-expect-error -- an argument is missing
load();
// @ts-expect-error -- the default value has given the type
load(1, 'many');

const onlyDefaults = task(function* (limit = 10) {
  return limit;
});
exact<CPromise<number>>()(onlyDefaults());

exact<CPromise<number>>()(task(async (text: string) => text.length)('a'));
exact<CPromise<number[]>>()(task((count: number, step = 1) => [count, step])(1));
exact<CPromise<void>>()(task(() => {}, { timeout: 1, grace: undefined, label: 'a' })());
exact<CPromise<string | number>>()(task((isKnown: boolean) => (isKnown ? Number() : load(1)))(true));

const first = task(function* <T>(items: T[], pick: (item: T) => T | PromiseLike<T>) {
  const picked: Awaited<T> = yield* wait(pick(items[0]!));
  return picked;
});
exact<CPromise<number>>()(first([1], item => item));
exact<CPromise<string>>()(first(['a'], async item => item));
exact<CPromise<boolean[]>>()(task(async <T>(item: T) => [item])(Boolean()));
exact<CPromise<number[]>>()(task(<T>(item: T) => [item])(Number()));

export function* settle<T>(value: T | PromiseLike<T>): Steps<T> {
  return yield* wait(value);
}

type Awaitable<T> = T | Promise<T>;

export const settleAll = task(function* <T>(items: Awaitable<T[]>, last: () => Awaitable<T>) {
  const all: T[] = [...(yield* wait(items)), yield* wait(last())];
  return all;
});

export function* otherWork(
  cached: number | Promise<number>,
  mixed: string | Promise<number>,
  none: Promise<number> | undefined,
) {
  exact<number>()(yield* wait(cached));
  exact<string | number>()(yield* wait(mixed));
  exact<number | undefined>()(yield* wait(none));
  exact<[string, number]>()(yield* wait([load(1), cached]));
}

class Users {
  prefix = 'user';
  name = task(function* (this: Users, id: number) {
    return `${this.prefix} ${id}`;
  });
}
exact<CPromise<string>>()(new Users().name(1));
const { name } = new Users();
// @ts-expect-error -- it needs its object
name(1);

task(function* () {
  // @ts-expect-error -- `this` is never the scope
  return this.signal;
});
// @ts-expect-error -- a signal would hold for all calls
task(function* () {}, { signal: new AbortController().signal });
