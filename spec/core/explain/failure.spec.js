import { framesIn, hasPlaces } from '../../support/frames.js';
import { CPromise, expect, failure, idle, mapEach, never, toArray, untilCanceled, wait } from '../../support/index.js';

describe('the stack of a failure', () => {
  let error, ownStack;
  beforeEach(() => (ownStack = (error = new Error('declined')).stack));

  function added() {
    expect(error.stack.startsWith(ownStack), 'its own frames are kept').to.equal(true);
    return framesIn(error.stack.slice(ownStack.length));
  }
  const named = (name, work) => CPromise.from(work, { label: name });

  function* charge() {
    yield;
    throw error;
  }

  it('names the functions and the labelled work that waited with a plain yield', async () => {
    const job = CPromise.from(function* checkout() {
      yield function* () {
        yield named('the payment', [charge]).then(() => {});
      };
    });
    expect([await failure(job), error.message]).to.eql([error, 'declined']);
    expect(added()).to.eql(['charge', '"the payment"', 'checkout']);
  });

  (hasPlaces ? describe : describe.skip)('with yield*', () => {
    it('has a place for each, innermost first, and a label beside them', async () => {
      function* pay() {
        yield* CPromise.all([charge]);
      }
      function* checkout() {
        yield* pay();
      }
      function* handler() {
        yield* wait(named('order', checkout));
      }
      await failure(CPromise.from(handler));
      expect(added()).to.eql(['charge', 'pay@', 'checkout@', 'order', 'handler@']);
    });

    it('has them through a deep delegation, when a catch sees it', async () => {
      function* level(depth) {
        yield* depth ? level(depth - 1) : wait(Promise.reject(error));
      }
      const seen = await CPromise.from(function* top() {
        try {
          yield* level(11);
        } catch {
          return added();
        }
      });
      expect(seen).to.eql([...Array(12).fill('level@'), 'top@']);
    });

    it('is found out with no catch or finally seeing it, and the limit on frames is put back', async () => {
      const [limit, seen] = [Error.stackTraceLimit, []];
      function* inner() {
        try {
          yield* CPromise.from(charge);
        } catch (caught) {
          seen.push(caught);
          return yield* wait('went on');
        } finally {
          seen.push('finally');
        }
      }
      expect([await CPromise.from(inner), seen, Error.stackTraceLimit]).to.eql(['went on', [error, 'finally'], limit]);
    });

    it('has that of a task which counts its yields for progress', async () => {
      await failure(
        CPromise.from(function* counting() {
          this.innerWeight(1);
          yield* CPromise.from(charge);
        }),
      );
      expect(added()).to.eql(['charge', 'counting@']);
    });

    it('does not take a plain yield that follows for one', async () => {
      await failure(
        CPromise.from(function* mixed() {
          yield* wait(1);
          yield charge;
        }),
      );
      expect(added()).to.eql(['charge', 'mixed']);
    });

    it('has those of canceled tasks for an error of their cleanup', async () => {
      function* leaking() {
        try {
          yield untilCanceled();
        } finally {
          throw error;
        }
      }
      function* middle() {
        yield* CPromise.from(leaking);
      }
      const job = CPromise.from(function* top() {
        yield* CPromise.from(middle);
      });
      await failure(job.cancelAndWait());
      expect(added()).to.eql(['leaking', 'middle@', 'top@']);
    });
  });

  const ways = {
    'an async function': () => (async () => void (await CPromise.from(charge)))(),
    'a spawned child': scope => (scope.spawn(charge), never()),
    'an executor': () => new CPromise((resolve, reject) => CPromise.from(charge).then(resolve, reject)),
    'a handler that rejects with it': () => CPromise.from(charge).catch(CPromise.reject),
    use: scope => scope.use(charge, () => {}),
    'a combinator with a second failure': () =>
      CPromise.all([
        charge,
        function* () {
          yield;
          throw new Error('outrun');
        },
      ]),
  };
  for (const [name, way] of Object.entries(ways)) {
    it(`is kept on the way through ${name}`, async () => {
      await failure(
        CPromise.from(function* outer() {
          yield way(this);
        }),
      );
      expect(added().filter(each => each !== 'use')).to.eql(['charge', 'outer']);
    });
  }

  it('is kept on the way through a stream', async () => {
    await failure(named('reader', toArray(mapEach([1], charge))));
    expect(added()).to.eql(['charge', 'mapEach', 'next', 'reader']);
  });

  it('is kept by a task that handles another error before it rethrows', async () => {
    await failure(
      CPromise.from(function* outer() {
        try {
          yield charge;
        } catch (caught) {
          try {
            yield Promise.reject(new Error('rollback'));
          } catch {
            throw caught;
          }
        }
      }),
    );
    expect(added()).to.eql(['charge', 'outer']);
  });

  const sharedWork = {
    task: () => CPromise.from(charge),
    'rejected CPromise': () => CPromise.reject(error),
    'native promise': () => Promise.reject(error),
  };
  for (const [kind, create] of Object.entries(sharedWork)) {
    it(`has only the path of the first task that waits for a shared ${kind}`, async () => {
      const work = create();
      work.catch(() => {});
      const path = name =>
        named(`${name}Outer`, function* () {
          yield named(`${name}Inner`, function* () {
            yield work;
          });
        });
      await CPromise.allSettled([path('first'), path('second')]);
      await failure(path('late'));
      expect(added().filter(name => name !== 'charge')).to.eql(['firstInner', 'firstOuter']);
    });
  }

  it('has only the latest path of an error that is thrown again and again', async () => {
    for (const name of ['earlier', 'earlier', 'latest']) await failure(named(name, [charge]));
    expect(added()).to.eql(['charge', 'latest']);
  });

  for (const Class of [Promise, CPromise]) {
    it(`does not grow when the same code gets it again from ${Class.name}.reject`, async () => {
      function* caller() {
        yield function* load() {
          yield Class.reject(error);
        };
      }
      for (let round = 0; round < 5; round++) await failure(CPromise.from(caller));
      expect(added()).to.eql(['load', 'caller']);
    });

    it(`ends with the latest of many callers that get it from ${Class.name}.reject`, async () => {
      for (let round = 0; round < 100; round++) await failure(named(`caller${round}`, () => Class.reject(error)));
      expect([added().length <= 32, added().at(-1)]).to.eql([true, 'caller99']);
    });
  }

  it('keeps what a handler has written into it', async () => {
    const job = named(
      'outer',
      named('inner', charge).catch(caught => {
        caught.stack = `Prefixed ${caught.stack}`;
        throw caught;
      }),
    );
    await failure(job);
    ownStack = `Prefixed ${ownStack}`;
    expect(added()).to.eql(['inner', 'outer']);
  });

  it('gets at most 32 frames, the innermost', async () => {
    function* level(depth) {
      yield depth
        ? function* above() {
            yield level(depth - 1);
          }
        : charge;
    }
    await failure(CPromise.from(level(1000)));
    expect(added()).to.eql(['charge', ...Array(31).fill('above')]);
  });

  it('has a label as text on one line, of which nothing passes for a place', async () => {
    await failure(named(`a\n    at b (/etc/passwd:1:1)\u2028\x1b[2J $& ${'x'.repeat(5000)}`, charge));
    const [label, ...others] = added();
    expect([others, label.length < 130]).to.eql([[], true]);
    expect(label).to.include('"a\\x0a    at b [/etc/passwd:1:1]\\x2028\\x1b[2J $& xx');
  });

  it('is not read if there is nothing to add', async () => {
    let reads = 0;
    Object.defineProperty(error, 'stack', { get: () => String(reads++) });
    await failure(CPromise.all([() => Promise.reject(error)]));
    expect(reads).to.equal(0);
  });

  it('is left alone if it cannot be written, or is no stack', async () => {
    const refuse = () => expect.fail('refused');
    const thrown = [
      Object.freeze(error),
      Object.defineProperty(new Error(), 'stack', { value: 'fixed', writable: false }),
      Object.defineProperty(new Error(), 'stack', { get: refuse }),
      { message: 'plain' },
      'text',
    ];
    for (const each of thrown) expect(await failure(named('task', () => Promise.reject(each)))).to.equal(each);
    expect([error.stack, thrown[1].stack, thrown[3]]).to.eql([ownStack, 'fixed', { message: 'plain' }]);
  });

  it('is not touched for a plain cancel', async () => {
    const cancel = new CPromise.CanceledError();
    const { stack } = cancel;
    const inner = named('inner', never);
    const outcome = failure(named('outer', [inner]));
    inner.cancel(cancel);
    await idle();
    expect([await outcome, cancel.stack]).to.eql([cancel, stack]);
  });
});
