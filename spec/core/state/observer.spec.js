import { observe } from '../../../lib/core/lowlevel.ts';
import { CPromise, expect, log } from '../../support/index.js';

describe('tools that observe all work', () => {
  it('each get their own hooks, until they stop', async () => {
    const stops = [
      observe({ afterListen: () => log.push('first') }),
      observe({ afterReturn() {} }),
      observe({ afterListen: () => log.push('second') }),
    ];
    for (const stop of stops) {
      CPromise.withResolvers().promise.listen(new AbortController().signal);
      stop();
    }
    CPromise.withResolvers().promise.listen(new AbortController().signal);
    expect(log).to.eql(['first', 'second', 'second', 'second']);
  });
});
