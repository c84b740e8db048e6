import { CPromise, expect } from '../../support/index.js';

describe('a function with a callback that also returns a promise', () => {
  it('has the outcome of that promise, and its callback is not heard', async () => {
    const both = done => Promise.resolve().then(() => (done(new Error('twice')), 'returned'));
    expect(await CPromise.promisify(both)()).to.equal('returned');
    await new Promise(resolve => setTimeout(resolve));
  });
});

describe('the options of promisify', () => {
  const pair = done => done(null, 1, 2);

  it("give all of a callback's values with multiArgs, or with true in their place", async () => {
    const results = [{ multiArgs: true }, true, {}, 1].map(options => CPromise.promisify(pair, options)());
    expect(await Promise.all(results)).to.eql([[1, 2], [1, 2], 1, 1]);
  });

  it('put the scope before the arguments with scopeArg', async () => {
    function* describeCall(scope, ...args) {
      return [scope === this, args];
    }
    expect(await CPromise.promisify(describeCall, { scopeArg: true })(1, 2)).to.eql([true, [1, 2]]);
  });

  for (const name of ['decorator', 'finalize', 'fnType', 'types']) {
    it(`do not include ${name}, which is refused`, () => {
      expect(() => CPromise.promisify(pair, { [name]: true })).to.throw(TypeError, `${name} must be left out`);
    });
  }
});
