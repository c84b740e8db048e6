import { expect } from '../support/index.js';
import { checkPrograms } from './check.js';
import { TIME_LIMIT } from './time-limit.js';

describe('random programs', () => {
  it('keep the guarantees, wherever a cancel or a failure is injected', async () => {
    const { programs, runs, ...checks } = await checkPrograms({ count: 300, seed: 1 });
    expect([programs, runs > 10 * programs]).to.eql([300, true]);
    const floors = { compared: 30, grace: 100, commit: 100, groups: 100 };
    for (const [name, floor] of Object.entries(floors)) expect(checks[name], name).to.be.above(floor);
  }).timeout(TIME_LIMIT);
});
