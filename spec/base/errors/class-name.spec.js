import { nameError } from '../../../lib/base/errors/class-name.ts';
import { CanceledError, expect } from '../../support/index.js';

describe('the name of an error', () => {
  it('is as if it had been assigned', () => {
    const [named, assigned] = [new Error(), Object.assign(new Error(), { name: 'Full' })];
    nameError(named, 'Full');
    expect(Object.getOwnPropertyDescriptor(named, 'name')).to.eql(Object.getOwnPropertyDescriptor(assigned, 'name'));
  });

  it("is on the prototype of a cancel as on Error's, and so is an empty message", () => {
    const descriptorOf = (Class, key) => Object.getOwnPropertyDescriptor(Class.prototype, key);
    expect(descriptorOf(CanceledError, 'message')).to.eql(descriptorOf(Error, 'message'));
    expect(descriptorOf(CanceledError, 'name')).to.eql({ ...descriptorOf(Error, 'name'), value: 'CanceledError' });
  });
});
