import { createRequire } from 'node:module';
import * as compat from '../../lib/compat/index.ts';
import { describeBoth } from '../support/both.js';
import {
  boom,
  CPromise,
  errors,
  expect,
  finish,
  idle,
  log,
  never,
  sinon,
  sleep,
  take,
  tick,
  useFakeClock,
} from '../support/index.js';

const original = createRequire(import.meta.url)('cancelable-promise');

describeBoth('cancelable-promise', original, compat, ({ CancelablePromise, cancelable, isCancelablePromise }, pick) => {
  useFakeClock();
  const note = name => () => void log.push(name);
  const pending = (name = 'told') => new CancelablePromise((resolve, reject, onCancel) => onCancel(note(name)));
  const outcomeOfTask = promise =>
    CPromise.race([
      CPromise.from(function* () {
        yield promise;
      }).canceled(() => 'canceled'),
      idle().then(() => 'hangs'),
    ]);

  it('is a promise until it is canceled', async () => {
    expect(
      await cancelable(Promise.resolve(1))
        .then(n => CancelablePromise.resolve(n + 1))
        .finally(note('finally'), true)
        .finally(),
    ).to.equal(2);
    expect(
      await CancelablePromise.reject(boom)
        .then(note('then'))
        .finally(note('finally'))
        .catch(error => error),
    ).to.equal(boom);
    expect(log).to.eql(['finally', 'finally']);
    expect([pending(), pending().then(), Promise.resolve(), { cancel() {} }].map(isCancelablePromise)).to.eql([
      true,
      true,
      false,
      false,
    ]);
    expect(CancelablePromise.isCancelable(new CancelablePromise())).to.equal(true);
  });

  it('is silenced as a whole, from any link, but for a forced finally', async () => {
    for (const index of [0, 1, 2]) {
      const source = cancelable(sleep(5));
      const links = [
        source,
        source.then(note('then'), note('rejected')),
        source.then().catch(note('catch')).finally(note('plain')).finally(note('forced'), true),
      ];
      const { cancel } = links[index];
      cancel();
      source.then(note('late'), note('late'));
      await tick(10);
      expect([take(log), links.map(link => link.isCanceled())]).to.eql([['forced'], [true, true, true]]);
    }
  });

  it('runs a forced finally only once, and counts a cancel after it has settled', async () => {
    const chain = CancelablePromise.resolve().finally(note('forced'), true);
    await chain;
    chain.cancel();
    expect([log, chain.isCanceled()]).to.eql([['forced'], true]);
  });

  it('is silenced from within a handler, and cancels what a handler returned', async () => {
    const chain = CancelablePromise.resolve()
      .then(() => chain.cancel())
      .then(note('then'));
    const nested = CancelablePromise.resolve().then(() => pending());
    await tick();
    nested.cancel();
    expect(log).to.eql(['told']);
  });

  it('combines as the native statics do, and cancels the members', async () => {
    const results = [];
    for (const name of ['all', 'allSettled', 'race', 'any']) {
      results.push(await CancelablePromise[name]([CancelablePromise.resolve(1)]));
      CancelablePromise[name]([pending(name), never()]).cancel();
    }
    expect(results).to.eql([[1], [{ status: 'fulfilled', value: 1 }], 1, 1]);
    expect(log).to.eql(['all', 'allSettled', 'race', 'any']);
  });

  it('lets a race go on without a silenced member, and leaves its losers running', async () => {
    const [silenced, loser] = [pending(), pending('loser')];
    const race = CancelablePromise.race([silenced, loser, sleep(5, 'won')]);
    silenced.cancel();
    expect([await finish(race), log]).to.eql(['won', ['told']]);
  });

  it('is stopped by a task that yields it', async () => {
    const chain = pending().then(note('then'), note('rejected'));
    await CPromise.from(function* () {
      yield chain;
    }).cancelAndWait();
    expect([log, chain.isCanceled()]).to.eql([['told'], true]);
  });

  it('differs: a task does not hang on a silenced promise or combination', async () => {
    for (const wrap of [
      promise => promise.then(),
      ...['all', 'allSettled', 'race', 'any'].map(name => promise => CancelablePromise[name]([promise])),
    ]) {
      const source = pending();
      const outcome = outcomeOfTask(wrap(source));
      source.cancel();
      expect(await outcome).to.equal(pick('hangs', 'canceled'));
    }
  });

  it('differs: a cancel reaches a wrapped CPromise', () => {
    const source = new CPromise(() => {});
    cancelable(source).cancel();
    expect(source.isCanceled).to.equal(pick(false, true));
  });

  it('differs: the error of a cancel handler goes to onError', () => {
    const printed = sinon.stub(console, 'error');
    new CancelablePromise((resolve, reject, onCancel) => {
      onCancel(() => {
        throw boom;
      });
      onCancel(note('next'));
    }).cancel();
    printed.restore();
    expect([printed.args.flat(), take(errors), log]).to.eql(pick([[boom], [], ['next']], [[], [boom], ['next']]));
  });
});
