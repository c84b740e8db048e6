import * as original from '@esfx/canceltoken';
import * as ours from '../../lib/compat/token.ts';
import { describeBoth } from '../support/both.js';
import {
  boom,
  clock,
  CPromise,
  dirty,
  errors,
  expect,
  failure,
  idle,
  log,
  LONG,
  never,
  take,
  TimeoutError,
  useFakeClock,
} from '../support/index.js';

describeBoth('@esfx/canceltoken', original, ours, ({ CancelToken, CancelError }, pick) => {
  useFakeClock();
  const stateOf = token => (token.signaled ? 'signaled' : token.canBeSignaled ? 'open' : 'closed');
  const sources = () => [CancelToken.source(), CancelToken.source()];

  it('signals once, with a reason', () => {
    const source = CancelToken.source();
    const { token } = source;
    token.subscribe(() => log.push(token.reason));
    token.subscribe(() => log.push('dropped')).unsubscribe();
    token.throwIfSignaled();
    expect([stateOf(token), token.reason]).to.eql(['open', undefined]);
    source.cancel(boom);
    source.cancel(dirty);
    source.close();
    token.subscribe(() => log.push('late'));
    expect([log, stateOf(token), token.canBeSignaled]).to.eql([[boom, 'late'], 'signaled', true]);
    expect(() => token.throwIfSignaled()).to.throw(boom);
  });

  it('is never signaled once it is closed', () => {
    const source = CancelToken.source();
    source.token.subscribe(() => log.push('before'));
    source.cancelAfter(5);
    source.close();
    source.token.subscribe(() => log.push('after'));
    source.cancelAfter(5);
    source.cancel();
    expect([log, stateOf(source.token)]).to.eql([[], 'closed']);
  });

  it('has ready-made tokens', () => {
    expect([CancelToken.none, CancelToken.canceled].map(stateOf)).to.eql(['closed', 'signaled']);
    expect(CancelToken.canceled.reason)
      .to.be.instanceOf(CancelError)
      .and.include({ name: 'CancelError', message: 'Operation was canceled' });
    expect(CancelToken.canceledWith(boom).reason).to.equal(boom);
  });

  it('links a source to other tokens, one way', () => {
    const [parent] = sources();
    const [first, second] = [CancelToken.source([parent.token, null]), CancelToken.source([parent.token])];
    first.cancel();
    expect(stateOf(parent.token)).to.equal('open');
    parent.cancel(boom);
    expect([second.token.reason, CancelToken.source([parent.token, CancelToken.none]).token.reason]).to.eql([
      boom,
      boom,
    ]);
  });

  it('race() needs one token, and all() needs each', () => {
    const [a, b] = sources();
    const both = [CancelToken.race([a.token, b.token]), CancelToken.all([a.token, b.token])];
    a.cancel(boom);
    expect(both.map(stateOf)).to.eql(['signaled', 'open']);
    b.cancel(dirty);
    expect(both[1].reason).to.be.instanceOf(CancelError);
    expect(both[1].reason.cause.errors).to.eql([boom, dirty]);
    expect([CancelToken.race([]), CancelToken.all([])].map(stateOf)).to.eql(['closed', 'closed']);
  });

  it('race() and all() of tokens that cannot be signaled are none', () => {
    const closed = CancelToken.source();
    closed.close();
    for (const name of ['race', 'all'])
      expect(CancelToken[name]([closed.token, null]) === CancelToken.none).to.equal(true);
  });

  it('differs: abort listeners come before subscribers, and a linked token is signaled in its turn', () => {
    const source = CancelToken.source();
    source.token.subscribe(() => log.push(linked.signaled));
    source.token.addEventListener('abort', () => log.push('abort'));
    const linked = CancelToken.race([source.token]);
    source.cancel();
    expect(log).to.eql(pick([true, 'abort'], ['abort', false]));
  });

  it('differs: a subscriber that an earlier one removes is not called', () => {
    const source = CancelToken.source();
    source.token.subscribe(() => second.unsubscribe());
    const second = source.token.subscribe(() => log.push('called'));
    source.cancel();
    expect(log).to.eql(pick(['called'], []));
  });

  it('race() closes with its last token', () => {
    const [a, b] = sources();
    const race = CancelToken.race([a.token, b.token]);
    expect([a, b].map(source => (source.close(), stateOf(race)))).to.eql(['open', 'closed']);
  });

  it('times out, within a synchronous tick of a fake clock', () => {
    const tokens = [CancelToken.timeout(5), CancelToken.timeout(5, boom)];
    clock.tick(4);
    expect(stateOf(tokens[0])).to.equal('open');
    clock.tick(1);
    expect(tokens[0].reason).to.be.instanceOf(CancelError).and.include({ message: 'Operation timed out' });
    expect(tokens[1].reason).to.equal(boom);
  });

  it('is made from a signal, a source, a token or nothing', () => {
    const [controller, source] = [new AbortController(), CancelToken.source()];
    const token = CancelToken.from(controller.signal);
    expect([
      CancelToken.from(source) === source.token,
      CancelToken.from(token) === token,
      CancelToken.from(null) === CancelToken.none,
    ]).to.eql([true, true, true]);
    controller.abort(boom);
    expect([token.reason, stateOf(CancelToken.from(AbortSignal.abort()))]).to.eql([boom, 'signaled']);
  });

  it('refuses bad input', () => {
    for (const call of [
      () => new CancelToken(),
      () => CancelToken.from(1),
      () => CancelToken.race(1),
      () => CancelToken.none.subscribe(),
    ])
      expect(call).to.throw(TypeError);
  });

  it('differs: a bad duration is a TypeError', () => {
    expect(() => CancelToken.timeout(-1)).to.throw(pick(RangeError, TypeError));
  });

  it('differs: all() closes with its first token, and a linked source outlives its links', () => {
    const [a, b] = sources();
    const [all, linked] = [CancelToken.all([a.token, b.token]), CancelToken.source([a.token])];
    a.close();
    linked.cancel();
    expect([all, linked.token].map(stateOf)).to.eql(pick(['open', 'closed'], ['closed', 'signaled']));
  });
});

describe('a CancelToken', () => {
  const { CancelToken } = ours;

  it('is an AbortSignal, for the core and for the platform', async () => {
    const source = CancelToken.source();
    const waiting = [CPromise.from(never, { signal: source.token }), CPromise.delay(LONG).listen(source.token)];
    const request = new Request('http://127.0.0.1/', { signal: source.token });
    source.cancel();
    expect(await Promise.all(waiting.map(failure))).to.eql([source.token.reason, source.token.reason]);
    expect(request.signal.aborted).to.equal(true);
    expect(await failure(CPromise.from(never, { signal: CancelToken.timeout(1) }))).to.be.instanceOf(TimeoutError);
  });

  describe('on a fake clock', () => {
    useFakeClock();
    it('waits longer than one timer can, and leaves no timer when it is closed', () => {
      const [token, source] = [CancelToken.timeout(2 ** 32), CancelToken.source()];
      clock.tick(2 ** 32 - 1);
      expect(token.signaled).to.equal(false);
      source.cancelAfter(5);
      source.close();
      CancelToken.timeout(Infinity);
      clock.tick(1);
      expect([token.signaled, clock.countTimers()]).to.eql([true, 0]);
    });
  });

  it("reports a subscriber's error, and calls the next", () => {
    const source = CancelToken.source();
    source.token.subscribe(() => {
      throw boom;
    });
    source.token.subscribe(() => log.push('next'));
    source.cancel();
    expect([take(errors), log]).to.eql([[boom], ['next']]);
  });

  it('lets go of a linked source that is closed', async () => {
    const parent = CancelToken.source();
    const references = Array.from({ length: 20 }, () => {
      const source = CancelToken.source([parent.token]);
      source[Symbol.dispose]();
      return new WeakRef(source.token);
    });
    await idle();
    gc();
    expect(references.filter(reference => reference.deref())).to.eql([]);
    parent.close();
  });
});
