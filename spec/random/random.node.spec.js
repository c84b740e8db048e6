import { expect } from '../support/index.js';
import { checkPrograms } from './check.js';

describe('random programs', () => {
  it('keep the guarantees, wherever a cancel or a failure is injected', async () => {
    const { programs, runs, ...checks } = await checkPrograms({ count: 300, seed: 1 });
    expect([programs, runs > 10 * programs]).to.eql([300, true]);
    for (const name of ['compared', 'grace', 'commit', 'groups']) expect(checks[name], name).to.be.above(30);
  });
});
