import {
  CPromise,
  expect,
  finish,
  forEach,
  log,
  LONG,
  poll,
  produce,
  rejection,
  sinon,
  sleep,
  sleeper,
  take,
  tick,
  TimeoutError,
  useFakeClock,
} from '../support/index.js';

describe('the signal of a helper', () => {
  useFakeClock();

  const helpers = {
    retry: (work, options) => CPromise.retry(work, { delay: 1, ...options }),
    poll: (work, options) => poll(work, { interval: 1, ...options }),
    forEach: (work, options) => forEach([1, 2], work, options),
    all: (work, options) => CPromise.all([work, work], { concurrency: 1, ...options }),
    allSettled: (work, options) => CPromise.allSettled([1, 2], { concurrency: 1, mapper: work, ...options }),
  };

  for (const [name, start] of Object.entries(helpers)) {
    describe(name, () => {
      it('stops the running work, waits for its cleanup, and starts no more', async () => {
        const controller = new AbortController();
        const job = start(sleeper('cleaned', 10), { signal: controller.signal });
        await tick(5);
        controller.abort('enough');
        expect((await rejection(job)).message).to.equal('enough');
        expect(log).to.eql(['cleaned']);
      });

      it('starts nothing if it has aborted already, and keeps the kind of its reason', async () => {
        const signal = AbortSignal.abort(new DOMException('late', 'TimeoutError'));
        expect(await rejection(start(() => log.push('started'), { signal }))).to.be.instanceOf(TimeoutError);
        expect(log).to.eql([]);
      });

      it('takes its listener off when it ends', async () => {
        const { signal } = new AbortController();
        const [added, removed] = ['addEventListener', 'removeEventListener'].map(each => sinon.spy(signal, each));
        await finish(start(() => CPromise.delay(1, true), { signal }));
        expect([added.callCount, removed.args]).to.eql([1, added.args]);
      });

      it('takes null for none, and refuses any other value by name', async () => {
        await finish(start(() => log.push('ran'), { signal: null }));
        expect(take(log)).to.include('ran');
        const signal = new AbortController();
        expect(() => start(() => log.push('ran'), { signal })).to.throw(TypeError, /^signal must be an AbortSignal/);
        expect(log).to.eql([]);
      });

      if (name === 'poll') return;
      it('waits for a native promise under grace', async () => {
        const controller = new AbortController();
        const job = start(() => sleep(50).then(() => log.push('written')), { signal: controller.signal, grace: 100 });
        controller.abort();
        await rejection(job.finally(() => log.push('ended')));
        expect(log).to.eql(['written', 'ended']);
      });
    });
  }

  it('ends the wait of retry between two attempts', async () => {
    const controller = new AbortController();
    const attempt = () => CPromise.reject(new Error(`attempt ${log.push('attempt')}`));
    const job = CPromise.retry(attempt, { delay: LONG, signal: controller.signal });
    await tick(5);
    controller.abort();
    expect([(await rejection(job)).name, log]).to.eql(['CanceledError', ['attempt']]);
  });

  it('lets the commit of an attempt stand', async () => {
    const controller = new AbortController();
    const job = CPromise.retry(() => CPromise.commit(() => CPromise.delay(10, 'paid')), { signal: controller.signal });
    controller.abort();
    expect(await finish(job)).to.equal('paid');
  });

  it('closes the source of a pool, also if it has aborted already', async () => {
    const controller = new AbortController();
    const rows = produce(sleeper('producer stopped'));
    const reading = forEach(rows, () => {}, { signal: controller.signal });
    await tick(5);
    controller.abort();
    await rejection(reading);
    const stream = new ReadableStream({ cancel: () => void log.push('stream canceled') });
    await rejection(forEach(stream, () => {}, { signal: controller.signal }));
    expect(log).to.eql(['producer stopped', 'stream canceled']);
  });

  it('that has aborted already stops the promises in an array, and waits for their cleanup', async () => {
    const inputs = [CPromise.from(sleeper('a', 10)), () => log.push('started'), CPromise.from(sleeper('b', 20))];
    await rejection(CPromise.all(inputs, { signal: AbortSignal.abort() }));
    expect(log).to.eql(['a', 'b']);
  });

  it('leaves alone the promises that are only items for a mapper', async () => {
    const item = CPromise.delay(10, 'went on');
    await rejection(forEach([item], () => {}, { signal: AbortSignal.abort() }));
    expect(await finish(item)).to.equal('went on');
  });
});
