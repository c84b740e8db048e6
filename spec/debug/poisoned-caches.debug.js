import {
  cancelSoon,
  CPromise,
  expectQuiet,
  expectWarning,
  failure,
  here,
  idle,
  lazy,
  LONG,
  never,
  shared,
} from './support.js';

describe('debug: work that was canceled with its first caller', () => {
  const cached = start => {
    let cache;
    return () => (cache ??= start());
  };
  const yielding = get =>
    function* () {
      try {
        yield get();
      } catch {
        this.throwIfCanceled();
      }
    };

  for (const [name, [line, start], ask] of [
    ['a task', [here(), () => CPromise.delay(LONG)], get => CPromise.from(yielding(get))],
    ['an await', [here(), () => CPromise.from(never).then(String)], get => failure(get())],
    ['a combinator', [here(), () => lazy(never)], get => failure(CPromise.all([get()]))],
  ]) {
    it(`is named where it was started, once ${name} gets that cancel`, async () => {
      const get = cached(start);
      await cancelSoon(yielding(get));
      await get().catch(() => {});
      expectQuiet();
      await ask(get);
      await ask(get);
      await idle();
      expectWarning(line, 'detach');
    });
  }

  it('is named if an async function was waiting for it already', async () => {
    const [line, get] = [here(), cached(() => CPromise.delay(LONG))];
    const first = CPromise.from(yielding(get));
    const second = CPromise.from(async () => (await null, await failure(get())));
    await idle();
    first.cancel();
    await second.then(idle);
    expectWarning(line);
  });

  it('is not named if it is detached or shared, or was canceled itself', async () => {
    const detached = cached(() => CPromise.detach(CPromise.delay(20)));
    for (const get of [detached, shared(() => CPromise.delay(20))]) {
      await cancelSoon(yielding(get));
      await get();
    }
    const work = CPromise.delay(LONG);
    work.cancel();
    await failure(work);
    await idle();
    expectQuiet();
  });

  it('is not named for those that expect the cancel, or stop with it', async () => {
    let child;
    await cancelSoon(async ({ defer }) => {
      const other = CPromise.delay(LONG);
      defer(yielding(() => other));
      try {
        await (child = CPromise.delay(LONG));
      } finally {
        await other;
      }
    });
    await CPromise.allSettled([child, child.finally(() => {}), child.canceled()]);
    await idle();
    expectQuiet();
  });

  it('is not named if it has recovered from the cancel', async () => {
    const get = cached(() => CPromise.delay(LONG).catch(() => 'fallback'));
    await cancelSoon(yielding(get));
    await get().then(idle);
    expectQuiet();
  });
});
