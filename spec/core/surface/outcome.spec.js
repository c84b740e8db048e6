import {
  boom,
  CPromise,
  dirty,
  expect,
  failure,
  finish,
  leaky,
  log,
  LONG,
  rejection,
  sleep,
  tick,
  useFakeClock,
} from '../../support/index.js';

describe('scope.outcome', () => {
  useFakeClock();
  const note = ({ outcome }) => void log.push(outcome);
  const settledAs = async task => (await finish(CPromise.allSettled([task])))[0];

  const endings = {
    'a value': () => 'done',
    'a returned promise': () => sleep(1, 'done'),
    'a failure': () => CPromise.reject(boom),
    'a rejection with undefined': () => CPromise.reject(),
    'a cancel': ({ cancel }) => (cancel(), 'ignored'),
    'a timeout': ({ timeout }) => (timeout(1), CPromise.delay(LONG)),
    "a spawned child's failure": ({ spawn }) => void spawn(CPromise.reject(boom)),
    "an error in a child's cleanup": ({ timeout }) => (timeout(1), CPromise.from(leaky())),
  };
  for (const [name, body] of Object.entries(endings)) {
    it(`is what allSettled gives after ${name}, in the scopes of the task, its defer and its release`, async () => {
      const task = CPromise.from(scope => {
        scope.defer(note);
        scope.defer(() => note(scope));
        scope.use('resource', function () {
          note(this);
        });
        return body(scope);
      });
      const outcome = await settledAs(task);
      expect(log).to.eql([outcome, outcome, outcome]);
    });
  }

  it('is undefined in the body, in its finally and while its children stop', async () => {
    const task = CPromise.from(function* (scope) {
      note(scope);
      scope.defer(() => {});
      CPromise.shield(() => sleep(5).then(() => note(scope)));
      try {
        yield CPromise.delay(LONG);
      } finally {
        note(scope);
      }
    });
    await finish(task.cancelAndWait());
    expect(log).to.eql([undefined, undefined, undefined]);
  });

  it('changes when a defer fails', async () => {
    const task = CPromise.from(({ defer }) => {
      defer(note);
      defer(() => Promise.reject(dirty));
      defer(note);
      return 'done';
    });
    await failure(task);
    expect(log).to.eql([
      { status: 'fulfilled', value: 'done' },
      { status: 'rejected', reason: dirty },
    ]);
  });

  it('is that of the defer, in a defer of that defer', async () => {
    const task = CPromise.from(({ defer }) => {
      defer(inner => (inner.defer(note), 'cleaned'));
      throw boom;
    });
    await failure(task);
    expect(log).to.eql([{ status: 'fulfilled', value: 'cleaned' }]);
  });

  it('can be read after the end of a task without defers', async () => {
    let scope;
    await CPromise.from(given => ((scope = given), 'done'));
    expect(scope.outcome).to.eql({ status: 'fulfilled', value: 'done' });
  });

  it('is the cancel in the release of a resource that came too late', async () => {
    const useLate = ({ use }) =>
      use(sleep(5), function () {
        note(this);
      });
    const reason = await rejection(CPromise.from(useLate).timeout(1));
    await tick(5);
    const gaveUp = await finish(
      CPromise.from(scope =>
        useLate(scope)
          .timeout(1)
          .canceled(error => error)
          .delay(10),
      ),
    );
    expect(log).to.eql([reason, gaveUp].map(reason => ({ status: 'rejected', reason })));
  });
});
