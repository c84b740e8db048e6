import { CPromise, expect } from '../../support/index.js';

describe('an object with a toCPromise method', () => {
  const convertible = {
    answer: 42,
    [Symbol.for('toCPromise')](Class) {
      return Class.resolve([this.answer, Class === CPromise]);
    },
  };

  it('stands for the promise that it gives', async () => {
    const yielded = CPromise.from(function* () {
      return yield convertible;
    });
    for (const promise of [yielded, CPromise.resolve(convertible), CPromise.race([convertible])])
      expect(await promise).to.eql([42, true]);
  });

  it('is not confused with a proxy that answers any symbol', async () => {
    const remote = new Proxy({}, { get: (_, key) => (key === 'then' ? undefined : () => 'called') });
    expect((await CPromise.resolve(remote)) === remote).to.equal(true);
  });
});
