import {
  boom,
  CPromise,
  expect,
  failure,
  finish,
  log,
  LONG,
  rejection,
  sleeper,
  tick,
  useFakeClock,
  wait,
} from '../../support/index.js';

/** Names that a program is likely to use, and that the runtime has a use for too. */
const FIELDS = 'context source value reason parent scope origin work flags node rare status'.split(' ');
const withFields = object => Object.assign(object, Object.fromEntries(FIELDS.map(name => [name, { name }])));
const hasFields = object => FIELDS.every(name => object[name].name === name);

const KINDS = {
  task: ms =>
    CPromise.from(function* () {
      return yield* CPromise.delay(ms, 'done');
    }),
  delay: ms => CPromise.delay(ms, 'done'),
  link: ms => CPromise.delay(ms).then(() => 'done'),
  race: ms => CPromise.race([CPromise.delay(ms, 'done')]),
};

describe('a CPromise, as an object', () => {
  useFakeClock();

  for (const [name, start] of Object.entries(KINDS)) {
    it(`has no property of its own: a ${name}`, async () => {
      const promise = start(5);
      expect(Reflect.ownKeys(promise)).to.eql([]);
      await finish(promise);
      expect([Reflect.ownKeys(promise), JSON.stringify(promise)]).to.eql([[], '{}']);
    });

    it(`takes any property, and keeps it: a ${name}`, async () => {
      const [done, canceled] = [withFields(start(5)), withFields(start(LONG))];
      expect(await finish(done)).to.equal('done');
      await canceled.cancelAndWait();
      expect([hasFields(done), hasFields(canceled), canceled.state]).to.eql([true, true, 'rejected']);
    });

    it(`can be frozen: a ${name}`, async () => {
      const [done, late] = [start(5), start(LONG)].map(Object.freeze);
      expect(done.label('frozen').progress(share => log.push(share))).to.equal(done);
      expect(await finish(CPromise.all([done]))).to.eql(['done']);
      expect([(await rejection(late.timeout(5))).name, done.label(), log.at(-1)]).to.eql(['TimeoutError', 'frozen', 1]);
    });
  }

  it('gives a copy only what the user has put there', async () => {
    const request = Object.assign(KINDS.task(5), { id: 7 });
    const link = Object.assign(
      request.then(text => `${text}!`),
      request,
    );
    expect([await finish(link), await request, { ...link }, JSON.stringify(link)]).to.eql([
      'done!',
      'done',
      { id: 7 },
      '{"id":7}',
    ]);
  });

  it('can be subclassed with any field, also one that hides a member', async () => {
    class Job extends CPromise {
      #id = 7;
      source = 'db';
      value = 0;
      state = 'new';
      isPending = false;
      get id() {
        return this.#id;
      }
    }
    const job = new Job((resolve, reject, { onCancel }) => onCancel(() => log.push('canceled')));
    await CPromise.all([job]).cancelAndWait();
    expect([log, job.source, job.value, job.state, job.id, job.isRejected]).to.eql([
      ['canceled'],
      'db',
      0,
      'new',
      7,
      true,
    ]);
  });

  it('is followed through a proxy that binds its methods, with no warning', async () => {
    const bound = (target, name) => (typeof target[name] === 'function' ? target[name].bind(target) : target[name]);
    expect(await finish(CPromise.from(new Proxy(KINDS.task(5), { get: bound })))).to.equal('done');
  });

  it('refuses a member that is called on something else', () => {
    expect(() => CPromise.prototype.then.call({})).to.throw(TypeError);
    expect(() => Object.create(CPromise.resolve()).cancel()).to.throw(TypeError);
  });
});

describe('a scope, as an object', () => {
  useFakeClock();

  it('has no property of its own, and takes any', async () => {
    const task = CPromise.from(function* () {
      log.push(Reflect.ownKeys(this));
      withFields(this).defer(scope => log.push(Reflect.ownKeys(scope), scope.outcome.status, hasFields(this)));
      yield CPromise.delay(LONG);
    });
    await task.cancelAndWait();
    expect(log).to.eql([[], [], 'rejected', true]);
  });

  it('can be frozen', async () => {
    await CPromise.from(
      scope => (Object.freeze(scope).defer(() => log.push('deferred')), sleeper('body')()),
    ).cancelAndWait();
    expect(log).to.eql(['body', 'deferred']);
  });

  it('has a tag, by which Vue knows to put no proxy around it', async () => {
    expect(await CPromise.from(scope => Object.prototype.toString.call(scope))).to.equal('[object Scope]');
  });
});

describe('the iterator of a CPromise', () => {
  useFakeClock();
  const flatten = value => (value?.[Symbol.iterator] ? [...value].flatMap(flatten) : [value]);

  it('gives yield* the promise itself', () => {
    const promise = CPromise.resolve();
    for (const steps of [promise, wait(promise)]) {
      function* outer() {
        yield* steps;
      }
      expect(outer().next().value).to.equal(promise);
    }
  });

  it('gives a loop one thenable, always the same, that cannot be taken apart further', async () => {
    const promise = KINDS.task(5);
    const [thenable, ...rest] = flatten([[promise]]);
    expect([thenable === flatten(promise)[0], rest]).to.eql([true, []]);
    expect(await finish(thenable)).to.equal('done');
    expect(await failure(flatten(CPromise.reject(boom))[0])).to.equal(boom);
  });

  it('lets a task that is given that thenable stop the work, and wait for its cleanup', async () => {
    const all = CPromise.all([...CPromise.from(sleeper('cleaned up', 5))]);
    all.cancel();
    await tick(4);
    expect(all.isPending).to.equal(true);
    await rejection(all);
    expect(log).to.eql(['cleaned up']);
  });

  it('does not make two promises deeply equal', () => {
    expect(CPromise.resolve(1)).to.not.eql(CPromise.resolve(2));
  });
});
