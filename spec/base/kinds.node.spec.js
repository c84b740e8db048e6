import { runInNewContext, runInThisContext } from 'node:vm';
import { isNativeGeneratorFunction } from '../../lib/base/kinds.ts';
import { expect } from '../support/index.js';

describe('isNativeGeneratorFunction', () => {
  // From text, since a formatter or a bundler would change the spaces.
  const verdicts = (...sources) => sources.map(source => isNativeGeneratorFunction(runInThisContext(`(${source})`)));

  it('passes a generator function however it is spaced, and a generator method', () => {
    expect(verdicts('function*(){}', 'function  *named() {}', '{ *method() {} }.method')).to.eql([true, true, true]);
  });

  it('passes no wrapper, even one with the prototype of a generator function', () => {
    const wrapper = 'Object.assign(function() { return 2*3; }, { prototype: function*(){}.prototype })';
    expect(verdicts(wrapper, 'new Proxy(function*(){}, {})', 'function*(){}.bind()')).to.eql([false, false, false]);
  });

  it('passes none whose generators have another next', () => {
    expect(verdicts('async function*(){}')).to.eql([false]);
    expect(isNativeGeneratorFunction(runInNewContext('(function*(){})'))).to.equal(false);
  });
});
