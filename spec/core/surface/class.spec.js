import { boom, CPromise, expect, failure, log } from '../../support/index.js';

describe('the class', () => {
  it('takes a weight in its constructor', () => {
    expect([new CPromise(() => {}, { weight: 3 }).weight(), new CPromise(() => {}, {}).weight()]).to.eql([3, 1]);
  });

  it('catches only instances of the class that catch is given', async () => {
    const rejected = CPromise.reject(boom);
    expect(await rejected.catch(() => 'caught', Error)).to.equal('caught');
    expect(await failure(rejected.catch(() => 'caught', TypeError))).to.equal(boom);
    expect(await failure(rejected.catch(undefined, Error))).to.equal(boom);
  });
});

describe('a subclass with a then of its own', () => {
  class Logged extends CPromise {
    then(...handlers) {
      log.push('then');
      return super.then(...handlers);
    }
  }
  class Native extends CPromise {
    then(...handlers) {
      log.push('then');
      return Promise.resolve(super.then(...handlers));
    }
  }
  class Recursive extends CPromise {
    then(...handlers) {
      log.push('then');
      return this.finally().then(...handlers);
    }
  }
  const waiters = {
    'a task': promise =>
      CPromise.from(function* () {
        return yield promise;
      }),
    'a combinator': promise => CPromise.race([promise]),
  };

  for (const Class of [Logged, Native, Recursive]) {
    for (const [name, waitFor] of Object.entries(waiters)) {
      it(`is asked once by ${name}, and passes its outcome on: ${Class.name}`, async () => {
        expect(await waitFor(new Class(resolve => resolve(7)))).to.equal(7);
        expect(await failure(waitFor(new Class((_, reject) => reject(boom))))).to.equal(boom);
        expect(log).to.eql(['then', 'then']);
      });
    }
  }

  it('cannot be resolved with itself', async () => {
    let resolve;
    const promise = new Logged(given => (resolve = given));
    resolve(promise);
    expect(log).to.eql([]);
    expect(await failure(promise)).to.be.instanceOf(TypeError);
  });

  it('is asked again by a later waiter', async () => {
    const promise = new Logged(resolve => resolve(7));
    expect([await CPromise.race([promise]), await CPromise.race([promise]), log]).to.eql([7, 7, ['then', 'then']]);
  });

  it('gives the value of the native promise that this returns', async () => {
    class Doubling extends CPromise {
      then(...handlers) {
        return Promise.resolve(super.then(value => 2 * value)).then(...handlers);
      }
    }
    for (const waitFor of Object.values(waiters))
      expect(await waitFor(new Doubling(resolve => resolve(7)))).to.equal(14);
  });
});
