import { AsyncLocalStorage } from 'node:async_hooks';
import { until } from '../support/server.js';
import { CPromise, expect, log, LONG, sleep } from './support.js';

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
});
