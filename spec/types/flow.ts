import { EventEmitter } from 'node:events';
import { CPromise, exclusive, forEach, lazy, limiter, once, poll, shared, someFirst, type TaskScope } from 'cpromise';
import { exact } from './exact.js';

declare const number: CPromise<number>;
declare const text: Promise<string>;
declare const stream: ReadableStream<Uint8Array>;

const mapped = {
  generator: CPromise.all(['a'], {
    concurrency: 2,
    *mapper(item, index) {
      exact<TaskScope>()(this);
      exact<string>()(item);
      const untyped = yield text;
      return index + Number(untyped);
    },
  }),
  plain: CPromise.all(new Set(['a']), { mapper: item => item.length }),
  source: CPromise.all(
    function* () {
      yield number;
    },
    { concurrency: 2 },
  ),
};
exact<{ [K in keyof typeof mapped]: CPromise<number[]> }>()(mapped);

const silent = {
  all: CPromise.all([1], { mapper: n => n + 1, ignoreResults: true }),
  stream: forEach(stream, chunk => exact<Uint8Array>()(chunk)),
  generator: forEach([1], function* (n) {
    const untyped = yield n.toFixed();
    untyped.anything();
  }),
};
exact<{ [K in keyof typeof silent]: CPromise<void> }>()(silent);

const results = {
  poll: poll(() => number, { until: answer => answer.toFixed() === '1' }),
  limiter: limiter({ concurrency: 1 })(function* () {
    const untyped = yield text;
    return Number(untyped);
  }),
  lazy: lazy(async () => 1 as number),
  exclusive: exclusive(function* (query: string) {
    exact<TaskScope>()(this);
    const untyped = yield query;
    return Number(untyped);
  })('a'),
  shared: shared(async (id: number, name: string) => id + name.length, { key: (id, name) => name + id.toFixed() })(
    1,
    'a',
  ),
  progress: number.weight(2).progress(value => exact<number>()(value)),
};
exact<{ [K in keyof typeof results]: CPromise<number> }>()(results);

const first = someFirst([number, () => text], { fallback: null });
exact<CPromise<number | string | null>>()(first);
const event = once(new EventTarget(), 'ready');
exact<CPromise<Event>>()(event);
const args = once<[number]>(new EventEmitter(), 'ready');
exact<CPromise<[number]>>()(args);

// @ts-expect-error -- a promise cannot be run again
CPromise.retry(number);
// @ts-expect-error -- the body takes the wrong type of item
forEach([1], (item: string) => item);

const prioritized = limiter();
exact<CPromise<number>>()(prioritized(() => number, { priority: 1 }));
exact<CPromise<string>>()(
  prioritized(
    function* () {
      exact<TaskScope>()(this);
      return String(yield text);
    },
    { priority: undefined },
  ),
);
exact<CPromise<unknown>[]>()([() => number].map(prioritized));
exact<CPromise<number>>()(prioritized(() => number, { timeout: 1, signal: null }));

// A key may leave later arguments out.
const saveText = async (id: number, text: string) => `${id} ${text}`;
exact<CPromise<string>>()(exclusive(saveText, { key: id => id.toFixed() })(1, 'text'));
exact<CPromise<string>>()(shared(saveText, { key: (id: number) => id })(1, 'text'));
