import { CanceledError, CPromise, expect, never, take, untilCanceled, wait, warnings } from '../support/index.js';
import { expectReleased } from '../support/memory.js';

describe('the core keeps nothing of finished work', () => {
  it('in signals that outlive it', async () => {
    const signals = [];
    await expectReleased(track => {
      signals.push(new AbortController().signal);
      return CPromise.from(Promise.resolve(track()), { signal: signals.at(-1) });
    });
  });

  it('in work with a grace, whatever its races have left', async () => {
    let scope;
    const longLived = never();
    const root = CPromise.from(given => ((scope = given), CPromise.delay(Infinity)), { grace: 1 });
    await expectReleased(track =>
      scope.spawn(() => CPromise.race([track(never()), longLived, Promise.resolve(track())])),
    );
    await root.cancelAndWait();
    expect(take(warnings)).to.have.length(1);
    expect(await Promise.race([longLived, 'pending'])).to.equal('pending');
  });

  it('in the stragglers that a long-lived task still answers for', async () => {
    let scope;
    const root = CPromise.from(given => ((scope = given), CPromise.delay(Infinity)));
    await expectReleased(track => {
      const local = track();
      const child = scope.spawn(function* () {
        yield* wait(track(never()));
        return local;
      });
      track(child).cancel(track(new CanceledError()));
      return child.canceled();
    });
    root.cancel();
  });

  it('in the children that it left running', async () => {
    let scope;
    const root = CPromise.from(given => ((scope = given), untilCanceled()));
    await expectReleased(track =>
      scope.spawn(function* () {
        CPromise.delay(Infinity);
        return yield track();
      }),
    );
    await root.cancelAndWait();
  });

  const listeners = {
    progress: ({ promise }, listener) => promise.progress(listener),
    pause: ({ scope }, listener) => scope.onPause(listener),
    resume: ({ scope }, listener) => scope.onResume(listener),
  };
  for (const [event, listen] of Object.entries(listeners)) {
    it(`in the ${event} listeners of a promise that outlives them`, async () => {
      const kept = [];
      await expectReleased(track => {
        const task = {};
        kept.push(task);
        task.promise = CPromise.from(scope => ((task.scope = scope), Promise.resolve()));
        listen(
          task,
          track(() => {}),
        );
        return task.promise;
      });
    });
  }
});
