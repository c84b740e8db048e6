import { CPromise, expect } from '../../support/index.js';
import { SCALE, TIME_LIMIT } from '../sample.js';
import { checkMixedPrograms, runsOf, withReportsToLedger } from './check.js';

/** The faults of each run of one program. */
async function faultsOf(program) {
  const faults = [];
  await withReportsToLedger(async () => {
    for await (const run of runsOf(program, 0)) faults.push(run.faults);
  });
  return faults;
}

describe('random programs that mix all features', () => {
  it('repeat no commit and no success, give nothing back that is in use, lose no item and no error, and are not changed by an unrelated tree', async () => {
    const { programs, runs, ...counts } = await checkMixedPrograms({ count: 60 * SCALE, seed: 1 });
    expect([programs, runs > 10 * programs]).to.eql([60 * SCALE, true]);
    for (const [name, count] of Object.entries(counts)) expect(count, name).to.be.above(15 * SCALE);
  }).timeout(TIME_LIMIT);

  const slow = { type: 'async', ms: 6, heedsSignal: false, fails: false };
  const timedOut = { type: 'steps', how: 'catch', several: [{ type: 'timeout', ms: 1, inner: slow }] };
  for (const [fault, program] of Object.entries({
    'a release came while a straggler was pending': { type: 'hold', inner: timedOut },
    'a job took a place that was not free': { type: 'limit', concurrency: 1, several: [timedOut, slow] },
    'the next attempt came while a straggler was pending': { type: 'retry', timeout: 2, inner: slow },
    'an attempt was repeated after a success': { type: 'retry', timeout: 5, inner: { ...slow, ms: 5.5 } },
  })) {
    it(`find with no grace that ${fault}`, async () => {
      const settings = CPromise.configure({ grace: 0 });
      const faults = await faultsOf(program).finally(() => CPromise.configure(settings));
      expect(faults.join()).to.include(fault);
      expect((await faultsOf(program)).flat()).to.eql([]);
    });
  }

  it('do not take a canceled run of shared for one that a second call joins', async () => {
    const shielded = { type: 'through', how: 'shield', inner: { type: 'commit', ms: 0, isWrapped: false } };
    const program = { type: 'through', how: 'shared', inner: { type: 'combine', how: 'all', several: [shielded] } };
    const faults = await faultsOf(program);
    expect([faults.length > 3, faults.flat()]).to.eql([true, []]);
  });
});
