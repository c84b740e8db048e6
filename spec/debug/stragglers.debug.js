import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as timer } from 'node:timers/promises';
import { promisify } from 'node:util';
import { cpFetch } from '../../lib/platform/fetch/index.ts';
import { serveRoutes } from '../support/server.js';
import {
  aftermath,
  boom,
  cancelSoon,
  CPromise,
  dirty,
  errors,
  expect,
  expectQuiet,
  expectWarning,
  failure,
  forEach,
  here,
  idle,
  iterate,
  LATE,
  leaky,
  limiter,
  LONG,
  never,
  sleep,
  sleeper,
  someFirst,
  take,
  tick,
  useFakeClock,
  wait,
} from './support.js';

/** Takes its time from the abort on, so that a slow machine does not end it before the cancel. */
const lateAfter = signal => once(signal, 'abort').then(() => sleep(LATE));

describe('debug: a promise that a cancel leaves', () => {
  it('is named once, at its yield*, when it has run on', async () => {
    const [line, work] = [
      here(2),
      function* () {
        yield* wait(lateAfter(this.signal));
      },
    ];
    for (let round = 0; round < 2; round++) await cancelSoon(work);
    expect(expectWarning(`at `, line, 'ran on after the cancel', 'signal', 'grace')).to.not.include('cleanup');
  });

  it('is named by the start of its task if a plain yield waits for it, for each function', async () => {
    const [line, route] = [here(), work => (CPromise.from(work).cancel(), aftermath())];
    await route(function* load() {
      yield lateAfter(this.signal);
    });
    expectWarning(line, '"load"');
    await route(({ signal }) => ({ then: resolve => lateAfter(signal).then(resolve) }));
    expectWarning(line);
  });

  it('is named with the cleanup that ran under it, also in a task above', async () => {
    let line;
    await cancelSoon(function* ({ defer }) {
      yield ((line = here()), defer(() => {}));
      yield CPromise.from(async ({ signal }) => {
        try {
          await timer(LONG, 0, { signal });
        } finally {
          await sleep(LATE);
        }
      });
    });
    expectWarning(`cleanup that was set up at`, line);
  });

  it('is named while the cleanup of its own task still runs', async () => {
    const [line, work] = [here(), ({ defer, signal }) => (defer(() => sleep(3 * LATE)), lateAfter(signal))];
    await cancelSoon(work);
    expectWarning('cleanup', line);
  });

  it('is not blamed for the defers of a helper of ours', async () => {
    await cancelSoon(() => limiter()(({ signal }) => lateAfter(signal)));
    expect(expectWarning('stragglers.debug.js')).to.not.include('cleanup');
  });

  it('has its lost error in the warning, and nowhere else', async () => {
    await cancelSoon(({ signal }) => once(signal, 'abort').then(() => Promise.reject(new Error('disk\nfull'))));
    expectWarning('lost: Error: disk\\x0afull');
    await cancelSoon(({ signal }) => once(signal, 'abort').then(() => Promise.reject(Object.create(null))));
    expectWarning('lost: an error');
    expect(errors).to.eql([]);
  });

  it('is named beside an input of all that has failed', async () => {
    const [line, all] = [here(), CPromise.all([sleep(2 * LATE), Promise.reject(boom)])];
    await failure(all);
    await aftermath().then(aftermath);
    expectWarning(line, 'the failure of another input');
  });

  it('is named if it is only inside the input of a race or a timeout', async () => {
    await CPromise.race([({ signal }) => lateAfter(signal), 1]).then(aftermath);
    expectWarning('ran on');
    await CPromise.timeout(scope => lateAfter(scope.signal), 1).canceled(aftermath);
    expectWarning('ran on');
  });

  const failing = ({ signal }) => once(signal, 'abort').then(() => Promise.reject(boom));
  const late = ({ signal }) => lateAfter(signal);
  const holding = work =>
    function* ({ use }) {
      yield use('connection', () => {});
      yield CPromise.from(work);
    };
  const waiters = {
    'a release': work => cancelSoon(holding(work)),
    cancelAndWait: work => CPromise.from(work).cancelAndWait(),
    'the place of a limiter': work => cancelSoon(() => limiter({ concurrency: 1 })(work)),
    'the next attempt': work => {
      const works = [work, () => {}];
      return CPromise.retry(scope => works.shift()(scope), { timeout: 1, delay: 0 }).canceled();
    },
  };
  for (const [name, stop] of Object.entries(waiters)) {
    it(`is not named if ${name} waits for it`, async () => {
      await stop(late).then(aftermath);
      await stop(failing).then(aftermath);
      expect(take(errors)).to.eql([boom]);
      expectQuiet();
    });
  }

  it('is not named if it heeds its signal at once, can be canceled, or never settles', async () => {
    const server = await serveRoutes();
    const job = CPromise.from(function* ({ signal, defer }) {
      defer(() => {});
      yield [
        timer(LONG, 0, { signal }).catch(() => 'fallback'),
        fetch(`${server.url}/partial`, { signal }).then(response => response.text()),
        cpFetch(`${server.url}/partial`).then(response => response.text()),
        promisify(execFile)('sleep', ['60'], { signal }),
        Object.assign(lateAfter(signal), { cancel() {} }),
        never(),
      ];
    });
    await server.saw('/partial', 'open');
    job.cancel();
    await job.canceled().then(aftermath).finally(server.close);
    expectQuiet();
  });

  it('is not named if any work above it has a grace, even of 0', async () => {
    const work = ({ signal }) => lateAfter(signal);
    for (const grace of [0, 5000]) {
      await cancelSoon(() => CPromise.timeout(work, 0).canceled(() => CPromise.delay(LONG)), { grace });
      await cancelSoon(CPromise.from(work), { grace });
      await cancelSoon(() => limiter({ grace })(work));
    }
    expectQuiet();
  });

  it('is not named if it is itself the input of a race or a timeout', async () => {
    const late = () => sleep(LATE).then(() => Promise.reject(boom));
    await CPromise.race([late(), CPromise.resolve(late()), 1]);
    await CPromise.any([late(), 1]);
    await someFirst([1, late()]);
    await CPromise.timeout(late(), 0).canceled();
    await cancelSoon(() => CPromise.resolve(late()).timeout(LONG));
    expectQuiet();
  });

  it('is not named if it is the read of a source', async () => {
    const stalling = async function* (signal) {
      yield await lateAfter(signal);
    };
    await cancelSoon(function* ({ signal }) {
      yield [forEach(stalling(signal), () => {}), iterate(stalling(signal)).next()];
    });
    expectQuiet();
  });

  it('is not named if another task still waits for it', async () => {
    const config = sleep(LATE);
    const reader = function* () {
      yield config;
    };
    const other = CPromise.from(reader);
    await cancelSoon(reader);
    await other;
    expectQuiet();
  });

  it('is not named if it only waits for the cleanup of a child, or repeats the error of that', async () => {
    await cancelSoon(async ({ spawn }) => void (await spawn(sleeper('child', LATE))));
    expect(await failure(cancelSoon(async ({ spawn }) => void (await spawn(leaky(dirty, 5)))))).to.equal(dirty);
    await aftermath();
    expectQuiet();
  });

  describe('on a fake clock', () => {
    useFakeClock();

    it('is judged by that clock', async () => {
      CPromise.from(() => sleep(5)).cancel();
      await tick(5).then(idle);
      expectQuiet();
      CPromise.from(() => sleep(5000)).cancel();
      await tick(5000).then(idle);
      expectWarning('ran on');
      expect(take(errors)).to.eql([]);
    });
  });
});
