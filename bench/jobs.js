// The jobs, their sizes, and the result that each must give.

export const SIZES = {
  steps: 300_000,
  calls: 100_000,
  inline: 30_000,
  resource: 30_000,
  chain: 100_000,
  jobs: 10_000,
  jobSteps: 8,
  timeout: 30_000,
  race: 20_000,
  fanOut: 10,
  depth: 4,
  channel: 50_000,
  capacity: 16,
};
export const LIMIT_MS = 60_000;
export const LEAVES = SIZES.fanOut ** SIZES.depth;

const sumBelow = n => (n * (n - 1)) / 2;

export const JOBS = {
  steps: { expected: sumBelow(SIZES.steps), unit: 'ms' },
  'plain steps': { expected: sumBelow(SIZES.steps), unit: 'ms' },
  calls: { expected: sumBelow(SIZES.calls), unit: 'ms' },
  inline: { expected: sumBelow(SIZES.inline), unit: 'ms' },
  resource: { expected: { sum: sumBelow(SIZES.resource), cleanups: SIZES.resource }, unit: 'ms' },
  chain: { expected: SIZES.chain, unit: 'ms', libraries: ['bluebird', 'effect', 'c-promise2'] },
  'chain with context': { expected: SIZES.chain, unit: 'ms', libraries: ['bluebird'] },
  jobs: { expected: SIZES.jobs * sumBelow(SIZES.jobSteps), unit: 'ms' },
  timeout: { expected: sumBelow(SIZES.timeout), unit: 'ms' },
  race: { expected: { sum: sumBelow(SIZES.race), cleanups: SIZES.race }, unit: 'ms' },
  'race of queries': { expected: { sum: sumBelow(SIZES.race), cleanups: SIZES.race }, unit: 'ms' },
  tree: { expected: LEAVES, unit: 'ms' },
  'tree of queries': { expected: LEAVES, unit: 'ms' },
  channel: { expected: sumBelow(SIZES.channel), unit: 'ms', libraries: ['effect'] },
  bytes: { expected: LEAVES, unit: 'B' },
};

export const LIBRARIES = ['bluebird', 'effect', 'effection', 'c-promise2'];
export const PEERS = ['cpromise', 'native', ...LIBRARIES];

/** A native promise that fulfills in the next turn of the event loop. */
export const immediate = value => new Promise(resolve => setImmediate(resolve, value));

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Adds all the links of the chain job to a promise of any library. */
export function chainFrom(promise) {
  for (let n = 0; n < SIZES.chain; n++) promise = promise.then(count => count + 1);
  return promise;
}
