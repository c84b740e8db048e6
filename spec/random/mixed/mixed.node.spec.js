import { expect } from '../../support/index.js';
import { TIME_LIMIT } from '../time-limit.js';
import { checkMixedPrograms, runsOf, withReportsToLedger } from './check.js';

describe('random programs that mix all features', () => {
  it('repeat no commit, lose no item and no error, and are not changed by an unrelated tree', async () => {
    const { programs, runs, ...counts } = await checkMixedPrograms({ count: 300, seed: 1 });
    expect([programs, runs > 10 * programs]).to.eql([300, true]);
    for (const [name, count] of Object.entries(counts)) expect(count, name).to.be.above(100);
  }).timeout(TIME_LIMIT);

  it('do not take a canceled run of shared for one that a second call joins', async () => {
    const shielded = { type: 'through', how: 'shield', inner: { type: 'commit', ms: 0, isWrapped: false } };
    const program = { type: 'through', how: 'shared', inner: { type: 'combine', how: 'all', several: [shielded] } };
    const faults = [];
    await withReportsToLedger(async () => {
      for await (const run of runsOf(program, 0)) faults.push(run.faults);
    });
    expect([faults.length > 3, faults.flat()]).to.eql([true, []]);
  });
});
