import { createRequire } from 'node:module';
import * as compat from '../../lib/compat/index.ts';
import { describeBoth } from '../support/both.js';
import { boom, CPromise, expect, failure, idle, log, sleep, take } from '../support/index.js';
import { unhandledDuring } from '../support/unhandled.js';

const original = createRequire(import.meta.url)('promise-cancelable');

describeBoth('promise-cancelable', original.default ?? original, compat.Cancelable, (Cancelable, pick) => {
  const pending = (name = 'told') =>
    new Cancelable((resolve, reject, onCancel) => onCancel(done => done(log.push(name))));

  it('is a promise until it is canceled', async () => {
    const one = Cancelable.resolve(1);
    expect(
      await Cancelable.all([one.then(n => n + 1), Cancelable.race([3]), Cancelable.reject(boom).catch(() => 4)]),
    ).to.eql([2, 3, 4]);
    expect([Cancelable.resolve(one) === one, one.isCanceled()]).to.eql([true, false]);
    expect([one, one.then(), Promise.resolve(), null].map(Cancelable.isCancelable)).to.eql([true, true, false, false]);
    expect(() => new Cancelable()).to.throw(TypeError);
  });

  it('rejects its source and every branch at a cancel, and hands the callback to the handler, once', async () => {
    const source = pending();
    const [branch, link] = [source.then(), source.then(() => log.push('then')).then()];
    link.cancel(count => log.push(`done ${count}`));
    link.cancel(() => log.push('again'));
    expect([source, link, branch].map(each => each.isCanceled())).to.eql([true, true, false]);
    for (const error of await Promise.all([link, branch].map(failure)))
      expect(error).to.include({ name: 'CancelationError', message: 'Cancelable was canceled' });
    expect(log).to.eql(['told', 'done 1']);
  });

  it('lets a cancel win in the tick of the result, and only tells the last handler after that', async () => {
    const start = () =>
      new Cancelable((resolve, reject, onCancel) => {
        for (const name of ['first', 'last']) onCancel(() => log.push(name));
        resolve('value');
      });
    const [early, late] = [start(), start()];
    early.cancel();
    await failure(early);
    await late;
    late.cancel();
    expect([await late, late.isCanceled(), log]).to.eql(['value', true, ['last', 'last']]);
  });

  it('does not reach what a handler returned', async () => {
    const link = Cancelable.resolve().then(() => Cancelable.resolve(sleep(20, 'went on')));
    await idle();
    link.cancel();
    expect(await link).to.equal('went on');
  });

  it('cancels the members of a combination', async () => {
    for (const name of ['all', 'race']) {
      const combined = Cancelable[name]([pending('a'), pending('b'), new Promise(() => {})]);
      combined.cancel();
      expect([(await failure(combined)).name, take(log)]).to.eql(['CancelationError', ['a', 'b']]);
    }
  });

  it('differs: a cancel that nobody handles is quiet', async () => {
    expect(await unhandledDuring(() => pending().cancel())).to.have.length(pick(1, 0));
  });
});

describe('a Cancelable', () => {
  it('is stopped by a task that yields it', async () => {
    const link = new compat.Cancelable((resolve, reject, onCancel) => onCancel(done => done(log.push('told')))).then();
    await CPromise.from(function* () {
      yield link;
    }).cancelAndWait();
    expect([log, link.isCanceled()]).to.eql([['told'], true]);
  });
});
