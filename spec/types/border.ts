import type { ServerResponse } from 'node:http';
import { CPromise, currentScope, forEach, limiter, type Steps, type TaskScope, wait } from 'cpromise';
import { forRequest, main } from 'cpromise/node';
import { exact } from './exact.js';

declare const number: CPromise<number>;
declare const text: Promise<string>;
declare const mixed: Promise<string> | number | undefined;
declare const unknown: unknown;
function* flag() {
  yield;
  return true as boolean;
}

// wait
const waited = CPromise.from(function* () {
  const plain = (): number => 1;
  const results = {
    native: yield* wait(text),
    ours: yield* wait(number),
    value: yield* wait(1 as number),
    mixed: yield* wait(mixed),
    unknown: yield* wait(unknown),
    any: yield* wait(JSON.parse('1')),
    generator: yield* wait(flag()),
    generatorFunction: yield* wait(flag),
    inline: yield* wait(function* () {
      exact<TaskScope>()(this);
      return yield* wait(text);
    }),
    plain: yield* wait(plain),
    array: yield* wait([text, flag, plain, [plain, flag()]]),
  };
  return results;
});
exact<
  CPromise<{
    native: string;
    ours: number;
    value: number;
    mixed: string | number | undefined;
    unknown: unknown;
    any: ReturnType<typeof JSON.parse>;
    generator: boolean;
    generatorFunction: boolean;
    inline: string;
    plain: () => number;
    array: [string, boolean, () => number, [() => number, boolean]];
  }>
>()(waited);

export function* generic<T>(promise: Promise<T>): Steps<T> {
  return yield* wait(promise);
}

exact<TaskScope>()(currentScope());

// try
const tried = {
  plain: CPromise.try((a: number, b: string) => b.repeat(a), 1, 'a'),
  async: CPromise.try(async () => String(1)),
  generator: CPromise.try(function* (n: number) {
    exact<TaskScope>()(this);
    const word: string = yield text;
    return word.repeat(n);
  }, 2),
};
exact<{ [K in keyof typeof tried]: CPromise<string> }>()(tried);
// @ts-expect-error -- the wrong type of argument
CPromise.try((n: number) => n, 'a');

// Time
new CPromise((_resolve, _reject, { timeout, timeLeft, label }) => {
  exact<(ms: number) => void>()(timeout);
  exact<() => number>()(timeLeft);
  exact<(name: string) => void>()(label);
});

// The outcome
CPromise.from(function* ({ defer, use, outcome }) {
  exact<PromiseSettledResult<unknown> | undefined>()(outcome);
  defer(({ outcome }) => exact<PromiseSettledResult<unknown>>()(outcome));
  defer(function* () {
    exact<PromiseSettledResult<unknown>>()(this.outcome);
  });
  defer(function (this: TaskScope, scope: TaskScope) {
    return this === scope;
  });
  yield* use(text, function () {
    exact<PromiseSettledResult<unknown>>()(this.outcome);
  });
});

// commit
const committed = {
  promise: CPromise.commit(text),
  async: CPromise.commit(async ({ timeLeft }) => String(timeLeft())),
  generator: CPromise.commit(function* () {
    const word: string = yield text;
    return word;
  }),
};
exact<{ [K in keyof typeof committed]: CPromise<string> }>()(committed);
number.canceled(error => exact<boolean>()(error.committed));

// grace
declare const response: ServerResponse;
const grace = 100 as number | undefined;
const graced = {
  from: CPromise.from(flag, { grace }),
  run: CPromise.run(flag, { grace }),
  retry: CPromise.retry(flag, { grace }),
  limiter: limiter({ grace })(flag),
  spawn: currentScope().spawn(flag, { grace }),
  forRequest: forRequest(response, flag, { grace }),
};
exact<{ [K in keyof typeof graced]: CPromise<boolean> }>()(graced);
const pooled = CPromise.all([text, flag], { grace });
exact<CPromise<[string, boolean]>>()(pooled);
CPromise.allSettled([text], { grace });
forEach([1], flag, { grace });
main(flag, { grace });
// @ts-expect-error -- a duration is a number
CPromise.from(flag, { grace: true });

// Methods
class Users {
  prefix = 'user';

  load = CPromise.promisify(function* (this: Users, id: number) {
    return `${this.prefix} ${id} ${yield* wait(text)}`;
  });

  @CPromise.promisify
  async save(id: number): Promise<number> {
    return id;
  }

  // @ts-expect-error -- a decorator cannot change the type of its method
  @CPromise.promisify
  *list() {
    yield;
  }
}
exact<CPromise<string>>()(new Users().load(1));
exact<Promise<number>>()(new Users().save(1));
