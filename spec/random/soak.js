// npm run test:soak -- [COUNT] [SEED]
import { checkChannelPrograms } from './channels/check.js';
import { checkPrograms } from './check.js';

const ROUND = 5000;

const [count = 1_000_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
if (!Number.isInteger(count) || count < 1 || !Number.isInteger(seed))
  throw new TypeError('COUNT and SEED must be whole numbers');

const KINDS = {
  trees: [
    checkPrograms,
    ({ compared, grace, commit }) =>
      `${compared} results compared, ${grace} cleanups under grace, ${commit} canceled tasks that ended with a commit`,
  ],
  channels: [checkChannelPrograms, ({ delivered, inside }) => `${delivered} items delivered, ${inside} still inside`],
};

console.log(`seed ${seed}`);
// In rounds, so that a run that is cut short has had both kinds.
for (let done = 0; done < count; done += ROUND) {
  for (const [kind, [check, describe]] of Object.entries(KINDS)) {
    const totals = await check({ count: Math.min(ROUND, count - done), seed: seed + done });
    console.log(`${kind} passed: ${totals.programs} programs, ${totals.runs} runs, ${describe(totals)}`);
  }
}
