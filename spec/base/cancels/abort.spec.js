import { abortWith } from '../../../lib/base/cancels/abort.ts';
import { boom, expect, log } from '../../support/index.js';

describe('a signal that has no reason of its own', () => {
  it('gets one before its listeners run', () => {
    const signal = {};
    abortWith({ signal, abort: () => log.push(signal.reason) }, boom);
    expect(log).to.eql([boom]);
  });
});
