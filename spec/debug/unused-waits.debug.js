import { boom, cancelSoon, CPromise, expectQuiet, expectWarning, failure, here, idle, LONG, wait } from './support.js';

describe('debug: a wait() that is never yielded', () => {
  const range = length => Array.from({ length }, (_, index) => index);

  it('is named once, with its line, when the task ends', async () => {
    const [line, isAdmin] = [here(), () => wait(Promise.resolve(false))];
    for (let round = 0; round < 2; round++)
      await CPromise.from(function* () {
        if (isAdmin()) yield;
      });
    await idle();
    expectWarning(line, 'yield*');
  });

  it('is named if an async function awaits it', async () => {
    const [line, work] = [here(), async () => (await null, void (await wait(1)))];
    await CPromise.from(work);
    await idle();
    expectWarning(line);
  });

  it('is named after many steps of a task that does not end', async () => {
    const [line, connect] = [here(), () => wait(1)];
    const poller = CPromise.from(function* () {
      connect();
      for (const step of range(300)) yield* wait(step);
      this.cancel();
    });
    await poller.canceled(idle);
    expectWarning(line);
  });

  it('is not named if it is yielded later, however many wait their turn', async () => {
    await CPromise.from(function* () {
      for (const later of range(1000).map(each => wait(each))) yield* later;
      const handedOn = wait(1);
      yield CPromise.from(function* () {
        yield* handedOn;
      });
      yield wait(2);
      yield CPromise.all(
        range(300).map(each => wait(each)),
        { concurrency: 1 },
      );
      this.defer(wait(3));
    });
    await idle();
    expectQuiet();
  });

  it('is not named if a cancel or a failure has come first', async () => {
    const before = first =>
      function* () {
        const later = wait(1);
        yield first();
        yield* later;
      };
    await cancelSoon(before(() => CPromise.delay(LONG)));
    await failure(CPromise.from(before(() => Promise.reject(boom))));
    await idle();
    expectQuiet();
  });
});
