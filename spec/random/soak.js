// npm run test:soak -- [COUNT] [SEED]
import { checkPrograms } from './check.js';

const [count = 1_000_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
if (!Number.isInteger(count) || count < 1 || !Number.isInteger(seed))
  throw new TypeError('COUNT and SEED must be whole numbers');

const describe = ({ programs, runs, compared, grace, commit }) =>
  `${programs} programs, ${runs} runs, ${compared} results compared, ` +
  `${grace} cleanups under grace, ${commit} canceled tasks that ended with a commit`;
console.log(`seed ${seed}`);
const onProgress = totals => totals.programs % 5000 === 0 && console.log(describe(totals));
console.log(`passed: ${describe(await checkPrograms({ count, seed, onProgress }))}`);
