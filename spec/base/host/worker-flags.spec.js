import { hasWorkerFlag } from '../../../lib/base/host/globals.ts';
import { expect } from '../../support/index.js';

describe('a compatibility flag of a Worker', () => {
  afterEach(() => delete globalThis.Cloudflare);

  it('is on only where the host lists it', () => {
    const hosts = [undefined, {}, { compatibilityFlags: {} }, { compatibilityFlags: { nodejs_als: true } }];
    const found = hosts.map(Cloudflare => Object.assign(globalThis, { Cloudflare }) && hasWorkerFlag('nodejs_als'));
    expect(found).to.eql([false, false, false, true]);
  });
});
