import { expect } from '../support/index.js';
import { checkPrograms } from './check.js';
import { SCALE, TIME_LIMIT } from './sample.js';

describe('random programs', () => {
  it('keep the guarantees, wherever a cancel or a failure is injected', async () => {
    const { programs, runs, ...checks } = await checkPrograms({ count: 60 * SCALE, seed: 1 });
    expect([programs, runs > 10 * programs]).to.eql([60 * SCALE, true]);
    const floors = { compared: 5, grace: 20, commit: 20, groups: 20 };
    for (const [name, floor] of Object.entries(floors)) expect(checks[name], name).to.be.above(floor * SCALE);
  }).timeout(TIME_LIMIT);
});
