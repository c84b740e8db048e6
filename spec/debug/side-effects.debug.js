import { AsyncLocalStorage } from 'node:async_hooks';
import { until } from '../support/server.js';
import { aftermath, boom, CPromise, exclusive, expect, log, LONG, sleep, take, task, warnings } from './support.js';

describe('debug', () => {
  it('keeps the store of the program in each step, handler and cleanup', async () => {
    const storage = new AsyncLocalStorage();
    const note = () => void log.push(storage.getStore());
    const job = storage.run('store', () =>
      CPromise.from(function* () {
        this.onCancel(note);
        this.defer(note);
        yield sleep(1).then(note);
        yield CPromise.delay(1).then(note);
        note();
        this.cancel();
      }),
    );
    await job.canceled();
    expect(log).to.eql(Array(5).fill('store'));
  });

  it('does not keep the result of a task for the work that it has left running', async () => {
    let child, result;
    await CPromise.from(function* () {
      child = CPromise.delay(LONG).then(String);
      result = new WeakRef({});
      return result.deref();
    }).then(() => {});
    await until(() => (gc(), !result.deref())).finally(() => child.cancel());
    expect(result.deref()).to.equal(undefined);
  });

  const awaiting = next => async () => next(CPromise.current(), await sleep(0));
  for (const [name, roundsOf] of Object.entries({
    'starts the next after an await': next => task(awaiting(next)),
    'fails once it has started the next': next => task(() => awaiting(next)().then(() => Promise.reject(boom))),
    'is canceled by the next': next => exclusive(awaiting(next)),
    'cancels itself in a callback': next =>
      task(() => {
        const scope = CPromise.current();
        setImmediate(() => (next(scope), scope.cancel()));
        return CPromise.delay(LONG);
      }),
  })) {
    it(`keeps no earlier round of a job that ${name}`, async () => {
      const rounds = [];
      const last = [];
      const round = roundsOf(scope => {
        if (rounds.push(new WeakRef(scope)) < 30) round().catch(() => {});
        else last.push(CPromise.delay(LONG));
      });
      round().catch(() => {});
      await until(() => last.length);
      await aftermath();
      gc();
      const kept = rounds.slice(0, 25).filter(each => each.deref()).length;
      last[0].cancel();
      take(warnings);
      expect(kept).to.equal(0);
    });
  }
});
