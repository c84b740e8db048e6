import { expect } from '../support/index.js';
import { checkPrograms } from './check.js';

describe('random programs', () => {
  it('keep the guarantees, wherever a cancel or a failure is injected', async () => {
    const { programs, runs, compared, grace, commit } = await checkPrograms({ count: 300, seed: 1 });
    expect([programs, runs > 10 * programs, compared > 30, grace > 100, commit > 100]).to.eql([
      300,
      true,
      true,
      true,
      true,
    ]);
  });
});
