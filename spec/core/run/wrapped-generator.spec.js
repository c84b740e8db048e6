import { framesIn, hasPlaces } from '../../support/frames.js';
import { wrapped } from '../../support/wrapped.js';
import { CPromise, expect, finish, log, never, rejection, useFakeClock, wait } from '../../support/index.js';

describe('middleware round a generator', () => {
  useFakeClock();
  const logged = steps => wrapped(steps, error => log.push(error));

  function* waitFor(work) {
    return yield* wait(work);
  }

  it('sees a timeout once, and nothing else', async () => {
    const error = await rejection(CPromise.timeout(logged(waitFor(never())), 5));
    expect([error.name, log]).to.eql(['TimeoutError', [error]]);
  });

  it('sees a failure once, which a catch above it gets too', async () => {
    const error = new Error('down');
    const task = CPromise.from(function* () {
      try {
        yield* logged(waitFor(Promise.reject(error)));
      } catch (caught) {
        return caught;
      }
    });
    expect([await task, log]).to.eql([error, [error]]);
  });

  for (const name of ['commit', 'shield', 'detach']) {
    it(`sees nothing of a timeout above a ${name}`, async () => {
      let work;
      CPromise.timeout(() => (work = CPromise[name](logged(waitFor(CPromise.delay(10, 'receipt'))))), 5).canceled();
      expect([await finish(work), log]).to.eql(['receipt', []]);
    });
  }

  (hasPlaces ? it : it.skip)('that keeps an error from its generator gives it no place of another task', async () => {
    const [kept, other] = [new Error('kept'), new Error('other')];
    const { stack } = kept;
    await CPromise.from({ ...logged(waitFor(Promise.reject(kept))), throw: () => ({ done: true }) });
    const steps = waitFor(never());
    steps.next();
    expect(() => steps.throw(other)).to.throw(other);
    expect(framesIn(kept.stack.slice(stack.length))).to.eql([]);
  });
});
