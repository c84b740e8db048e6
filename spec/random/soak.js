// npm run test:soak -- [COUNT] [SEED]
import { checkChannelPrograms } from './channels/check.js';
import { checkPrograms } from './check.js';
import { checkConversions } from './convert/check.js';
import { checkMixedPrograms } from './mixed/check.js';
import { checkStorePrograms } from './stores/check.js';

const ROUND = 250;

const [count = 1_000_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
if (!Number.isInteger(count) || count < 1 || !Number.isInteger(seed))
  throw new TypeError('COUNT and SEED must be whole numbers');

const KINDS = {
  trees: [
    checkPrograms,
    ({ compared, grace, commit, groups }) =>
      `${compared} results compared, ${grace} cleanups under grace, ${commit} canceled tasks that ended with a commit, ${groups} task groups`,
  ],
  channels: [checkChannelPrograms, ({ delivered, inside }) => `${delivered} items delivered, ${inside} still inside`],
  mixed: [
    checkMixedPrograms,
    ({ commits, items, errors, releases, repeats }) =>
      `${commits} commits, ${items} items, ${errors} errors, ${releases} releases, ${repeats} repeated attempts`,
  ],
  stores: [checkStorePrograms, ({ calls, errors }) => `${calls} calls, ${errors} errors`],
  conversions: [checkConversions, ({ converted, left }) => `${converted} functions converted, ${left} left`],
};

console.log(`seed ${seed}`);
// In rounds, so that a run that is cut short has had all kinds, and has said how far it came.
const totals = Object.fromEntries(Object.keys(KINDS).map(kind => [kind, {}]));
for (let done = 0; done < count; done += ROUND) {
  for (const [kind, [check, describe]] of Object.entries(KINDS)) {
    const total = totals[kind];
    const round = await check({ count: Math.min(ROUND, count - done), seed: seed + done });
    for (const name in round) total[name] = (total[name] ?? 0) + round[name];
    console.log(`${kind} passed: ${total.programs} programs, ${total.runs} runs, ${describe(total)}`);
  }
}
