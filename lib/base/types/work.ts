// What can be run, and what it gives.
import type { TaskScope } from './scope.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- a plain `yield` and a rejection have no static type */

/** Any value. Unlike `unknown`, it leaves the other members of a union in place, to type a callback. */
type Value = NonNullable<unknown> | null | undefined | void;

/**
 * What a generator function returns whose result is a `T`, as an async function returns a `Promise<T>`. `yield*` runs
 * it. A plain `yield` in it has the type `any`; `yield*` has that of its result.
 *
 * @example
 * function* sumTo(n: number): Steps<number> {
 *   return n && n + (yield* wait(sumTo(n - 1)));
 * }
 * console.log(await CPromise.from(sumTo(100)));
 * // prints: 5050
 */
export type Steps<T = unknown> = Generator<unknown, T, any>;

/**
 * A generator function to run as a task. Each signature that takes work has an overload for it, to type its yields.
 *
 * @example
 * const ping: TaskFunction<string> = function* () {
 *   return yield* CPromise.delay(10, 'pong');
 * };
 * console.log(await CPromise.from(ping));
 * // prints: pong
 */
export type TaskFunction<T = unknown> = (this: TaskScope, scope: TaskScope) => Steps<T>;

/**
 * Anything that can be run: a generator function or generator, any other function, an array of
 * work, a thenable or a plain value.
 *
 * @example
 * const briefly = <W extends Work>(work: W) => CPromise.from(work, { timeout: 5000 });
 * console.log(await briefly([1, Promise.resolve(2), () => 3]));
 * // prints: [ 1, 2, 3 ]
 */
export type Work = ((this: TaskScope, scope: TaskScope) => unknown) | readonly Work[] | readonly [] | Value;

/**
 * The result of a function that returns `R`: a generator is run, a thenable is followed.
 *
 * @example
 * function* count() {
 *   return yield* CPromise.delay(10, 42);
 * }
 * const total: Returned<ReturnType<typeof count>> = await CPromise.from(count); // number
 * console.log(total);
 * // prints: 42
 */
export type Returned<R> = R extends Generator<any, infer T, any> ? Awaited<T> : Awaited<R>;

/**
 * The result of running `W` as work.
 *
 * @example
 * const work = [() => 'Ada', Promise.resolve(3)] as const;
 * const result: Result<typeof work> = await CPromise.from(work); // [string, number]
 * console.log(result);
 * // prints: [ 'Ada', 3 ]
 */
export type Result<W> = 0 extends 1 & W
  ? any
  : W extends (...args: any[]) => infer R
    ? Returned<R>
    : W extends readonly unknown[]
      ? { -readonly [K in keyof W]: Result<W[K]> }
      : Returned<W>;

/**
 * The result of yielding `W`. It differs from `Result` in that a plain function is only a value, also in an array.
 *
 * @example
 * const format = () => 'text';
 * await CPromise.from(function* () {
 *   const same: Yielded<typeof format> = yield* wait(format); // () => string
 *   console.log(same === format);
 * });
 * // prints: true
 */
export type Yielded<W> = 0 extends 1 & W
  ? any
  : W extends (...args: any[]) => infer R
    ? [R] extends [Generator<any, any, any>]
      ? Returned<R>
      : W
    : W extends readonly unknown[]
      ? { -readonly [K in keyof W]: Yielded<W[K]> }
      : Returned<W>;

/**
 * The `this` of a wrapped function: none is needed where the function takes the scope.
 *
 * @example
 * function* load(this: TaskScope, id: number) {
 *   return yield* CPromise.delay(10, id);
 * }
 * const loadOnce: (this: CallerThis<TaskScope>, id: number) => CPromise<number> = shared(load); // needs no `this`
 * console.log(await loadOnce(7));
 * // prints: 7
 */
export type CallerThis<This> = TaskScope extends This ? unknown : This;

/**
 * Where the pool of `all`, `forEach`, `iterate` and `mapEach` take their items from.
 *
 * @example
 * const print = (names: Source<string>) => forEach(names, name => console.log(name));
 * await print(new Set(['Ada']));
 * // prints: Ada
 */
export type Source<T> =
  | Iterable<T>
  | AsyncIterable<T>
  | ReadableStream<T>
  | ((this: TaskScope, scope: TaskScope) => Generator<T, unknown, undefined> | AsyncGenerator<T, unknown, undefined>);

/**
 * Turns an item into work. It may be a generator function.
 *
 * @example
 * const number: Mapper<string, string> = (name, index) => `${index + 1}. ${name}`;
 * console.log(await CPromise.all(['Ada', 'Grace'], { mapper: number }));
 * // prints: [ '1. Ada', '2. Grace' ]
 */
export type Mapper<T, R> = (this: TaskScope, item: T, index: number) => R;
