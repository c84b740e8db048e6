import { readFile } from 'node:fs';
import Default, { CanceledError, CPromise, type Scope, type TaskScope, TimeoutError } from 'cpromise';
import { exact } from './exact.js';

declare const number: CPromise<number>;
declare const text: Promise<string>;
function* flag() {
  yield;
  return true as boolean;
}

// @ts-expect-error -- the helper itself refuses `any`
exact<number>()(JSON.parse('1'));
exact<typeof CPromise>()(Default);

// from
const task = CPromise.from(function* (scope) {
  exact<TaskScope>()(this);
  exact<TaskScope>()(scope);
  exact<AbortSignal>()(this.signal);
  const untyped = yield text;
  const typed = yield* number;
  exact<number>()(typed);
  const viaNative = yield* CPromise.from(text);
  exact<string>()(viaNative);
  return { typed, untyped: String(untyped) };
});
exact<CPromise<{ typed: number; untyped: string }>>()(task);
const results = {
  generator: CPromise.from(flag()),
  async: CPromise.from(async ({ signal }) => signal.aborted),
  plain: CPromise.from(() => flag()),
  value: CPromise.from(true as boolean),
  run: CPromise.run(
    function* (a: number) {
      const b: number = yield a;
      return this.limit > b;
    },
    { args: [1], context: { limit: 2 } },
  ),
  resolve: CPromise.resolve(flag),
  shield: CPromise.shield(flag),
  detach: CPromise.detach(flag),
  timeout: CPromise.timeout(function* () {
    const value: boolean = yield this.spawn(flag);
    return value;
  }, 5),
  retry: CPromise.retry(function* () {
    const value: boolean = yield this.spawn(flag);
    return value;
  }),
};
exact<{ [K in keyof typeof results]: CPromise<boolean> }>()(results);
const pair = CPromise.from([number, flag]);
exact<CPromise<[number, boolean]>>()(pair);
const annotated: CPromise<number> = CPromise.from(function* () {
  const value: number = yield this.spawn(number);
  return value;
});
const native: Promise<number> = annotated;
void native;

// The scope
CPromise.from(function* ({ spawn, use, defer }) {
  const child = spawn(function* () {
    exact<TaskScope>()(this);
    const value: string = yield text;
    return value;
  });
  exact<CPromise<string>>()(child);
  const resource = yield* use(
    () => text,
    acquired => exact<string>()(acquired),
  );
  exact<string>()(resource);
  defer(function* () {
    const value: string = yield text;
    return value;
  });
});
new CPromise<number>((resolve, _reject, scope) => {
  exact<Scope>()(scope);
  scope.onCancel(error => exact<CanceledError>()(error));
  // @ts-expect-error -- the wrong type of value
  resolve('1');
});

// promisify
const repeat = CPromise.promisify(function* (word: string, times: number) {
  exact<TaskScope>()(this);
  const spaced: string = yield word;
  return spaced.repeat(times);
});
const repeated = repeat('a', 2);
exact<CPromise<string>>()(repeated);
// @ts-expect-error -- the wrong type of argument
repeat(1, 2);
const doubled = CPromise.promisify(async (n: number) => n * 2)(1);
exact<CPromise<number>>()(doubled);
const read = CPromise.promisify((path: string, done: (error: Error | null, data: string) => void) =>
  readFile(path, 'utf8', done),
)('a');
exact<CPromise<string>>()(read);
const counter = {
  count: 0,
  add: CPromise.promisify(function* (this: { count: number }, n: number) {
    yield;
    return this.count + n;
  }),
};
const added = counter.add(1);
exact<CPromise<number>>()(added);

// Combinators
const all = CPromise.all([number, text, flag, flag(), 1 as number]);
exact<CPromise<[number, string, boolean, boolean, number]>>()(all);
const inline = CPromise.all([
  function* () {
    exact<TaskScope>()(this);
    const value: string = yield text;
    return value;
  },
  ({ signal }) => signal.aborted,
]);
exact<CPromise<[string, boolean]>>()(inline);
const list = CPromise.all(new Set([number]));
exact<CPromise<number[]>>()(list);
const settled = CPromise.allSettled([number, flag]);
exact<CPromise<[PromiseSettledResult<number>, PromiseSettledResult<boolean>]>>()(settled);
const raced = CPromise.race([number, text, flag]);
exact<CPromise<number | string | boolean>>()(raced);
const first = CPromise.any([number, flag]);
exact<CPromise<number | boolean>>()(first);

// Chains
const chains = {
  then: number.then(n => String(n)),
  flattened: number.then(() => text),
  generator: number.then(function* (n) {
    exact<number>()(n);
    const value: string = yield text;
    return value;
  }),
  delay: CPromise.delay(1, 'a' as string).delay(1),
  chained: CPromise.resolve(text).timeout(1).label('a').atomic().finally(flag),
};
exact<{ [K in keyof typeof chains]: CPromise<string> }>()(chains);
const caught = number.catch(() => text);
exact<CPromise<number | string>>()(caught);
const recovered = number.canceled(error => error.message);
exact<CPromise<number | string>>()(recovered);

// What code written for c-promise2 uses
const filtered = number.catch(error => (exact<TimeoutError>()(error), text), CPromise.TimeoutError);
exact<CPromise<number | string>>()(filtered);
exact<'E_REASON_TIMEOUT'>()(CPromise.CanceledError.E_REASON_TIMEOUT);
exact<'E_REASON_DISPOSED'>()(CPromise.E_REASON_DISPOSED);
exact<AbortSignal>()(new CPromise.AbortController().signal);
const both = CPromise.promisify(
  (id: number, done: (error: Error | null, a: string, b: number) => void) => done(null, '', id),
  { multiArgs: true },
)(1);
exact<CPromise<[a: string, b: number]>>()(both);
const scoped = {
  promisify: CPromise.promisify(async (scope, n: number) => (exact<TaskScope>()(scope), n), { scopeArg: true })(1),
  run: CPromise.run(
    function* (scope, n: number) {
      exact<TaskScope>()(scope);
      return n;
    },
    { scopeArg: true, args: [1] },
  ),
};
exact<{ [K in keyof typeof scoped]: CPromise<number> }>()(scoped);

export async function disposes(error: unknown): Promise<void> {
  await using job = CPromise.delay(1, 1 as number);
  exact<number>()(await job);
  if (CPromise.isCanceledError(error)) exact<CanceledError>()(error);
  exact<'E_REASON_TIMEOUT'>()(new TimeoutError().code);
}

// @ts-expect-error -- internals are not published
void number.flags;
// @ts-expect-error -- a duration is a number
number.timeout('5');

CPromise.run(
  function* ({ id }, count) {
    exact<[string, number]>()([id, count] as [typeof id, typeof count]);
  },
  { args: [{ id: 'a' }, 1] },
);
