import {
  boom,
  CPromise,
  errors,
  expect,
  finish,
  log,
  take,
  taskStore,
  tick,
  useFakeClock,
} from '../../support/index.js';
import { job, MODES, watched } from './support.js';

describe('a store with keys', () => {
  useFakeClock();

  const key = name => name[0];
  const reported = () => take(errors).map(error => error.message);

  const started = {
    restart: ['a1', 'a2', 'b1', 'a3'],
    drop: ['a1', 'b1'],
    queue: ['a1', 'b1', 'a2', 'a3'],
    keepLatest: ['a1', 'b1', 'a3'],
  };
  for (const mode of MODES) {
    it(`applies ${mode} to each key by itself`, async () => {
      const { run } = watched({ mode, key });
      const [, , other, last] = ['a1', 'a2', 'b1', 'a3'].map(name => run(name));
      await tick(30);
      expect([log, await other, await last]).to.eql([started[mode], 'b1', mode === 'drop' ? 'a1' : 'a3']);
    });

    it(`in ${mode}, has the state of all calls, and cancels them all`, async () => {
      const { run, cancel, shown } = watched({ mode, key });
      run('a', 20);
      run('b', 10);
      expect(shown()).to.equal('pending - 2/0');
      await tick(10);
      expect(shown()).to.equal('pending - 1/0');
      await tick(10);
      expect(shown()).to.equal('fulfilled b 0/0');
      const calls = [run('a'), run('b')];
      expect([cancel(), ...calls.map(call => call.isCanceled)]).to.eql([true, true, true]);
      await tick();
    });

    it(`in ${mode}, does not let the success of one key hide the failure of another`, async () => {
      const { run, shown } = watched({ mode, key });
      run('a!');
      run('b', 20);
      await tick(20);
      expect([shown(), reported()]).to.eql(['rejected a! 0/0', ['a!']]);
    });

    it(`in ${mode}, shows the mean progress of all keys`, async () => {
      function* reporting(name, part) {
        this.progress(part);
        yield CPromise.delay(10);
      }
      const { run, getState } = taskStore(reporting, { mode, key, throttle: 0 });
      run('a', 0.2);
      run('b', 0.6);
      await tick();
      expect(getState().progress).to.equal(0.4);
      await tick(10);
      expect(getState().progress).to.equal(1);
    });
  }

  it('forgets the failure of a key once that has been called again, outside a queue', async () => {
    const { run, shown } = watched({ mode: 'keepLatest', key });
    run('b', 30);
    run('a!');
    await tick(15);
    run('a');
    await tick(15);
    expect([shown(), reported()]).to.eql(['fulfilled a 0/0', ['a!']]);
  });

  it('has its concurrency for each key', async () => {
    const { run, shown } = watched({ mode: 'queue', concurrency: 2, key });
    ['a1', 'a2', 'a3', 'b1', 'b2'].forEach(name => run(name));
    expect(shown()).to.equal('pending - 4/1');
    await tick(20);
  });

  it('keeps the turns of a key that is in use again, when a replaced run of it ends late', async () => {
    const { run } = watched({ key }, function* (name, ms) {
      if (name === 'a1') this.defer(() => CPromise.delay(10));
      return yield* job(name, ms);
    });
    run('a1');
    await finish(run('a2', 1));
    const third = run('a3', 20);
    await tick(15);
    await finish(run('a4'));
    expect(third.isCanceled).to.equal(true);
  });

  it('throws what key throws, and starts nothing', () => {
    const { run, seen } = watched({
      key() {
        throw boom;
      },
    });
    expect(() => run('a')).to.throw(boom);
    expect([log, seen]).to.eql([[], ['idle - 0/0']]);
    expect(() => taskStore(job, { key: 'id' })).to.throw(TypeError, 'key must be a function');
  });
});
