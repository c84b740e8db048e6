// What the scheduler takes at load time can only be tested in a process of its own.
import { expect } from '../../support/index.js';
import { startScript } from '../../support/process.js';

/** Runs `before`, loads the package, and runs `after`. Gives the output. */
async function outputOf(before, after) {
  const { stdout, stderr, code } = await startScript(`
    import timers from 'node:timers';
    import sinon from 'sinon';
    const realSetTimeout = setTimeout, nap = ms => new Promise(resolve => realSetTimeout(resolve, ms));
    ${before}
    const { CPromise } = await import('cpromise');
    const count = steps => CPromise.from(function* () { for (let step = 0; step < steps; step++) yield; return 'done'; });
    const stopLoop = () => count(Infinity).timeout(20).catch(error => error.name);
    ${after}`).result;
  expect({ stderr, code }).to.eql({ stderr: '', code: 0 });
  return stdout.trim();
}

describe('with a clock that was faked before the load, the scheduler', () => {
  const clocks = {
    sinon: [
      `const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'setImmediate', 'Date', 'performance'] });`,
      'clock.restore();',
    ],
    'node:test': [
      `process.removeAllListeners('warning'); const { mock } = await import('node:test'); mock.timers.enable();`,
      'mock.timers.reset();',
    ],
  };
  for (const [name, [install, restore]] of Object.entries(clocks)) {
    it(`runs many slices while the clock of ${name} stands`, async () => {
      expect(await outputOf(install, 'CPromise.configure({ sliceMs: 1 }); console.log(await count(50_000));')).to.equal(
        'done',
      );
    });

    it(`lets a timeout stop a loop once the clock of ${name} is gone`, async () => {
      expect(await outputOf(install, `await count(1); ${restore} console.log(await stopLoop());`)).to.equal(
        'TimeoutError',
      );
    });
  }

  it('leaves nothing on that clock', async () => {
    const work = `await count(1); CPromise.reject(0).catch(() => {}); console.log(clock.countTimers());`;
    expect(await outputOf(clocks.sinon[0], work)).to.equal('0');
  });
});

const DROPPER = `
    const real = timers.setImmediate;
    let toDrop = 0;
    timers.setImmediate = function setImmediate(callback) { if (toDrop-- <= 0) real(callback); };`;

describe('when the host drops callbacks', () => {
  it('no single one stalls a task', async () => {
    const work = `CPromise.configure({ sliceMs: 0 });
      toDrop = 1;
      console.log(await count(5), toDrop < 0);`;
    expect(await outputOf(DROPPER, work)).to.equal('done true');
  });

  it('later work runs, and takes the stalled work along', async () => {
    const work = `CPromise.configure({ sliceMs: 0 });
      toDrop = Infinity;
      const stalled = Array.from({ length: 20 }, () => count(5));
      await nap(10);
      console.log(stalled[0].state);
      toDrop = 0;
      console.log(await count(5), await stalled[0]);`;
    expect(await outputOf(DROPPER, work)).to.equal('pending\ndone done');
  });

  it('a failure is reported along with the next', async () => {
    const work = `process.on('unhandledRejection', error => console.log(error));
      toDrop = Infinity;
      CPromise.reject('first');
      await nap(10);
      toDrop = 0;
      CPromise.reject('second');`;
    expect(await outputOf(DROPPER, work)).to.equal('first\nsecond');
  });
});

describe('a loop that never waits is stopped', () => {
  it('where the clock stands still', async () => {
    const frozen = 'process.uptime = performance.now = () => 1;';
    expect(await outputOf(frozen, 'console.log(await stopLoop());')).to.equal('TimeoutError');
  });

  it('where setImmediate is a microtask and there is no MessageChannel, as in React Native', async () => {
    const host = `process.getBuiltinModule = undefined;
      delete process.versions.node;
      globalThis.setImmediate = function setImmediate(callback) { queueMicrotask(callback); };
      delete globalThis.MessageChannel;`;
    expect(await outputOf(host, 'console.log(await stopLoop());')).to.equal('TimeoutError');
  });
});
