import {
  boom,
  CanceledError,
  CPromise,
  E_REASON_CANCELED,
  E_REASON_DISPOSED,
  E_REASON_TIMEOUT,
  E_REASON_UNMOUNTED,
  expect,
  failure,
  TimeoutError,
} from '../../support/index.js';

describe('cancel errors', () => {
  const hostTimeout = new DOMException('too slow', 'TimeoutError');
  const reasons = [
    [undefined, { name: 'CanceledError', message: 'canceled', code: E_REASON_CANCELED }],
    [null, { message: 'canceled' }],
    ['left the page', { message: 'left the page', code: E_REASON_CANCELED }],
    ['E_REASON_DISPOSED!', { message: 'E_REASON_DISPOSED!', code: E_REASON_CANCELED }],
    ['!E_REASON_DISPOSED', { message: '!E_REASON_DISPOSED', code: E_REASON_CANCELED }],
    [E_REASON_CANCELED, { message: 'canceled', code: 'E_REASON_CANCELED' }],
    [E_REASON_UNMOUNTED, { message: 'unmounted', code: 'E_REASON_UNMOUNTED' }],
    [E_REASON_DISPOSED, { message: 'disposed', code: 'E_REASON_DISPOSED' }],
    [E_REASON_TIMEOUT, { name: 'TimeoutError', message: 'timeout', code: 'E_REASON_TIMEOUT' }],
    [hostTimeout, { name: 'TimeoutError', message: 'timeout', cause: hostTimeout }],
    [boom, { name: 'CanceledError', message: 'canceled', cause: boom }],
    [0, { message: 'canceled', cause: 0 }],
  ];
  for (const [reason, expected] of reasons) {
    it(`are made from the reason ${reason}`, async () => {
      const promise = new CPromise(() => {});
      promise.cancel(reason);
      const error = await failure(promise);
      expect(error).to.be.instanceOf(CanceledError).and.include(expected);
      expect(error instanceof TimeoutError).to.equal(error.code === E_REASON_TIMEOUT);
      expect('cause' in error).to.equal('cause' in expected);
    });
  }

  it('are made even from a reason that cannot be read', async () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const promise = new CPromise(() => {});
    expect(promise.cancel(proxy)).to.equal(true);
    expect((await failure(promise)).cause === proxy).to.equal(true);
  });

  it('are used as they are', () => {
    const error = new TimeoutError('mine');
    expect(CanceledError.from(error)).to.equal(error);
  });

  it('are told apart by code', () => {
    const timeout = new TimeoutError();
    expect(
      [timeout, boom, undefined, 'canceled', { name: 'CanceledError' }].map(e => CPromise.isCanceledError(e)),
    ).to.eql([true, false, false, false, false]);
    expect(CanceledError.isCanceledError(timeout, E_REASON_CANCELED, E_REASON_TIMEOUT)).to.equal(true);
    expect(CanceledError.isCanceledError(timeout, E_REASON_CANCELED)).to.equal(false);
    expect(() => CanceledError.rethrow(timeout)).to.throw(timeout);
    expect(() => CanceledError.rethrow(timeout, E_REASON_CANCELED)).not.to.throw();
    expect(() => CanceledError.rethrow(boom)).not.to.throw();
  });

  it("of a race's loser look like any other, and name a sibling's failure as their cause", async () => {
    const losers = [new CPromise(() => {}), new CPromise(() => {})];
    await CPromise.race([losers[0], 1]);
    await failure(CPromise.all([losers[1], CPromise.reject(boom)]));
    expect(await failure(losers[0]))
      .to.be.instanceOf(CanceledError)
      .and.include({ message: 'canceled', code: E_REASON_CANCELED })
      .and.not.have.property('cause');
    expect((await failure(losers[1])).cause).to.equal(boom);
  });

  it('are recognized by the keys that every copy of the package uses', () => {
    const foreign = code => ({ [Symbol.for('cpromise.CanceledError')]: true, code });
    expect(foreign(E_REASON_TIMEOUT)).to.be.instanceOf(TimeoutError).and.instanceOf(CanceledError);
    expect(foreign('E_REASON_CANCELED')).to.be.instanceOf(CanceledError).and.not.instanceOf(TimeoutError);
    expect(CPromise.isCPromise({ [Symbol.for('cpromise.CPromise')]: true })).to.equal(true);
  });

  it('are not all instances of a subclass', () => {
    class Stopped extends CanceledError {}
    expect([new Stopped() instanceof Stopped, new CanceledError() instanceof Stopped]).to.eql([true, false]);
  });
});

describe('the classes of errors', () => {
  it('take a code in place of options', () => {
    expect(new CanceledError('gone', 'E_REASON_UNMOUNTED')).to.include({ message: 'gone', code: 'E_REASON_UNMOUNTED' });
  });

  it('have their names', () => {
    expect([CanceledError.name, TimeoutError.name]).to.eql(['CanceledError', 'TimeoutError']);
  });
});
