// npm run test:soak -- [COUNT] [SEED]
import { checkPrograms } from './check.js';

const [count = 1_000_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
if (!Number.isInteger(count) || count < 1 || !Number.isInteger(seed))
  throw new TypeError('COUNT and SEED must be whole numbers');

const describe = ({ programs, runs, compared }) => `${programs} programs, ${runs} runs, ${compared} results compared`;
console.log(`seed ${seed}`);
const onProgress = totals => totals.programs % 5000 === 0 && console.log(describe(totals));
console.log(`passed: ${describe(await checkPrograms({ count, seed, onProgress }))}`);
