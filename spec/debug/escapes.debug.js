import { setTimeout as timer } from 'node:timers/promises';
import {
  aftermath,
  cancelSoon,
  channel,
  CPromise,
  expect,
  expectQuiet,
  expectWarning,
  here,
  idle,
  LATE,
  limiter,
  log,
  LONG,
  never,
  untilCanceled,
  once,
  shared,
  sleep,
  sleeper,
  take,
  task,
  taskGroup,
  taskStore,
  warnings,
} from './support.js';

describe('debug: work that has escaped', () => {
  const leftOver = [];
  const kept = work => (leftOver.push(work), work);
  afterEach(() => CPromise.all(take(leftOver).map(work => work.cancelAndWait())));

  it('is named once for its line, when it has run on after the cancel', async () => {
    const [line, callback] = [
      here(2),
      () =>
        CPromise.from(function* () {
          yield CPromise.delay(LATE);
        }),
    ];
    const transaction = async fn => (await null, await fn(), log.push('COMMIT'));
    for (let round = 0; round < 2; round++) await cancelSoon(() => transaction(callback), { grace: 5000 });
    expect(log).to.eql(['COMMIT', 'COMMIT']);
    expectWarning(line, 'spawn');
  });

  for (const [name, [line, start]] of Object.entries({
    'a delay': [here(), () => CPromise.delay(LONG)],
    'a call of a task': [here(), () => task(untilCanceled)()],
    'an event': [here(), () => once(new EventTarget(), 'never')],
    'a combinator of functions': [here(), () => CPromise.all([untilCanceled])],
    'a pool': [here(), () => CPromise.all([1], { mapper: untilCanceled })],
    'a retry': [here(), () => CPromise.retry(untilCanceled)],
    'a job': [here(), () => limiter()(untilCanceled)],
    'a shared call': [here(), () => shared(untilCanceled)()],
    'a read': [here(), () => channel().receive()],
    'a delay under a timeout': [here(), () => CPromise.timeout(CPromise.delay(LONG), LONG)],
  })) {
    it(`is named though it never ends: ${name}`, async () => {
      await cancelSoon(async () => (await null, await kept(start())), { grace: 0 });
      expectWarning(line, 'spawn');
    });
  }

  it('is named if it is a timeout that keeps a spawned child from the cancel', async () => {
    const [line, limited] = [here(), child => kept(CPromise.timeout(child, LONG))];
    await cancelSoon(async ({ spawn }) => (await null, await limited(spawn(untilCanceled))), { grace: 0 });
    expectWarning(line, 'spawn');
  });

  it('is named if it starts after the cancel', async () => {
    const [line, late] = [here(), () => kept(CPromise.delay(LONG))];
    await cancelSoon(() => (setTimeout(late, 20), CPromise.delay(LONG)));
    expectWarning(line);
  });

  it('is named if a handler starts it and does not return it, or a timeout is the cancel', async () => {
    const [line, handler] = [here(), () => void kept(CPromise.delay(LONG))];
    await CPromise.timeout(() => CPromise.resolve().then(handler).delay(LONG), 20).canceled();
    await aftermath();
    expectWarning(line);
  });

  const leaving = start => async () => void (await null, kept(start()));
  const escaping = work => async () => (await null, await CPromise.from(work));
  for (const [name, [line, helper]] of Object.entries({
    'a helper': [here(), leaving(() => CPromise.delay(LONG))],
    'the helper of a helper': [here(), () => CPromise.from(leaving(() => CPromise.delay(LONG)))],
    'a helper that has escaped too': [here(), escaping(leaving(() => CPromise.delay(LONG)))],
    'an escape whose child it is': [here(), escaping(() => void kept(CPromise.delay(LONG)))],
  })) {
    it(`is named if it comes from ${name}, which has finished since`, async () => {
      await cancelSoon(function* () {
        yield CPromise.from(helper);
        yield untilCanceled();
      });
      expectWarning(line, 'spawn');
    });
  }

  it('is not named if it comes from a detached helper', async () => {
    await cancelSoon(function* () {
      yield CPromise.detach(leaving(() => CPromise.delay(LONG)));
      yield untilCanceled();
    });
    expectQuiet();
  });

  it('is not named if its task succeeds, or had succeeded when it started', async () => {
    await CPromise.from(async () => (await null, void kept(CPromise.delay(LONG))));
    await cancelSoon(function* () {
      yield CPromise.from(() => void setImmediate(() => kept(CPromise.delay(LONG))));
      yield CPromise.delay(LONG);
    });
    expectQuiet();
  });

  it('is not named if something stops it after all', async () => {
    await cancelSoon(function* ({ signal, defer }) {
      let byDefer;
      defer(() => sleep(30).then(() => byDefer.cancel()));
      yield CPromise.from(async ({ spawn }) => {
        await null;
        byDefer = CPromise.delay(LONG);
        const slowToStop = CPromise.race([spawn(sleeper('a', 30)), spawn(sleeper('b', 30))]);
        const heeding = CPromise.from(() => timer(LONG, 0, { signal }));
        await Promise.allSettled([CPromise.delay(LONG).listen(signal), slowToStop, heeding]);
      });
    });
    expectQuiet();
  });

  it('is not named if it is meant to go on, or only waits', async () => {
    const group = taskGroup();
    await cancelSoon(async ({ onCancel, signal }) => {
      await null;
      onCancel(() => void CPromise.delay(LATE));
      signal.addEventListener('abort', () => void CPromise.delay(LATE));
      CPromise.detach(CPromise.delay(LATE).then(() => CPromise.delay(1)));
      CPromise.delay(LATE).atomic('detached');
      CPromise.shield(() => CPromise.delay(LATE));
      group.spawn(() => CPromise.delay(LATE)).then(() => {});
      CPromise.withResolvers();
      await CPromise.resolve(never());
    });
    expectQuiet();
  });

  it("is not named if it is a call of a store's fire, even one that makes a commit", async () => {
    const { fire } = taskStore(() => CPromise.commit(() => sleep(LATE)));
    await cancelSoon(() => (fire(), untilCanceled()));
    expectQuiet();
  });

  it('is not named if it has a signal of its own, as the handler of a server may', async () => {
    const { signal } = new AbortController();
    const handle = () =>
      void [CPromise.delay(LATE).listen(signal), CPromise.from(() => CPromise.delay(LATE), { signal })];
    await cancelSoon(() => (setImmediate(handle), CPromise.delay(LONG)));
    expectQuiet();
  });

  it('is not named if another task has come to wait for it', async () => {
    let escaped;
    const first = CPromise.from(async () => (await null, (escaped = CPromise.delay(LATE)), never()));
    await idle();
    const second = CPromise.from(function* () {
      yield escaped;
    });
    first.cancel();
    await second;
    await aftermath();
    expectQuiet();
  });

  describe('that is a commit', () => {
    const pay = task(function* () {
      return yield CPromise.commit(() => sleep(5));
    });

    for (const [name, [line, start]] of Object.entries({
      itself: [here(), () => CPromise.commit(() => sleep(5))],
      'that ends at once': [here(), () => CPromise.commit(() => 'paid')],
      'at the start of a chain': [here(), () => CPromise.commit(() => sleep(5)).then(() => {})],
      'in a task': [here(), () => pay()],
    })) {
      it(`is named with no cancel: ${name}`, async () => {
        await CPromise.retry(async () => (await null, await start()));
        await idle();
        expectWarning(line, 'commit', 'spawn');
      });
    }

    it('is not named in a task that a handler starts, while the task that set that up awaits nothing', async () => {
      await CPromise.from(() => (setImmediate(pay), CPromise.delay(LATE)));
      expectQuiet();
    });

    it('is not named a second time when it runs on after a timeout', async () => {
      const attempt = async () => (await null, await CPromise.commit(() => sleep(LATE)));
      await CPromise.from(attempt, { timeout: 10, grace: 0 }).canceled(aftermath);
      expectWarning('commit');
    });

    it('is not named if it is in the tree, in another commit, detached, or outside any task', async () => {
      await CPromise.from(async ({ spawn }) => (await null, await spawn(pay), await CPromise.detach(pay)));
      await CPromise.from(() =>
        CPromise.delay(1)
          .then(pay)
          .then(() => CPromise.commit(() => 1).then(String))
          .finally(pay),
      );
      await CPromise.commit(async () => (await null, await pay()));
      await pay();
      await idle();
      expect(warnings).to.eql([]);
    });
  });
});
