import {
  boom,
  clock,
  CPromise,
  expect,
  failing,
  finish,
  log,
  poll,
  rejection,
  TimeoutError,
  useFakeClock,
} from '../support/index.js';

describe('poll', () => {
  useFakeClock();
  const ask = () => CPromise.delay(5, log.push(clock.now));

  it('asks at once, and again an interval after each answer', async () => {
    expect(await finish(poll(ask, { until: async count => count === 3, interval: 20 }))).to.equal(3);
    expect(log).to.eql([0, 25, 50]);
  });

  it('waits for a truthy answer by default', async () => {
    expect([await finish(poll(() => clock.now)), clock.now]).to.eql([1000, 1000]);
  });

  it('ends at a failure or at its timeout', async () => {
    expect(await rejection(poll(failing(1)))).to.equal(boom);
    expect(await rejection(poll(ask, { until: () => false, interval: 10, timeout: 18 }))).to.be.instanceOf(
      TimeoutError,
    );
    expect(log).to.eql([1, 16]);
  });

  it('gives the answer of a commit that was under way at its timeout', async () => {
    expect(await finish(poll(() => CPromise.commit(ask), { timeout: 1 }))).to.equal(1);
  });

  it('refuses bad input by name', () => {
    expect(() => poll(1)).to.throw(TypeError, 'work must be');
    for (const name of ['until', 'interval', 'timeout'])
      expect(() => poll(ask, { [name]: 'x' })).to.throw(TypeError, `${name} must be`);
    expect(log).to.eql([]);
  });
});
