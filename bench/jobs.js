// The jobs, their sizes, the result that each must give, and the ratios aimed at.

export const SIZES = {
  steps: 300_000,
  calls: 100_000,
  jobs: 10_000,
  jobSteps: 8,
  timeout: 30_000,
  race: 20_000,
  fanOut: 10,
  depth: 4,
};
export const LIMIT_MS = 60_000;
export const LEAVES = SIZES.fanOut ** SIZES.depth;

const sumBelow = n => (n * (n - 1)) / 2;

export const JOBS = {
  steps: { expected: sumBelow(SIZES.steps), unit: 'ms', ofBest: 0.5, ofNative: 1.3 },
  calls: { expected: sumBelow(SIZES.calls), unit: 'ms', ofBest: 0.5, ofNative: 2 },
  jobs: { expected: SIZES.jobs * sumBelow(SIZES.jobSteps), unit: 'ms', ofBest: 0.7, ofNative: 1.25 },
  timeout: { expected: sumBelow(SIZES.timeout), unit: 'ms', ofBest: 0.5, ofNative: 0.25 },
  race: { expected: { sum: sumBelow(SIZES.race), cleanups: SIZES.race }, unit: 'ms', ofBest: 0.5, ofNative: 0.25 },
  tree: { expected: LEAVES, unit: 'ms', ofBest: 0.6, ofNative: 0.6 },
  bytes: { expected: LEAVES, unit: 'B', ofBest: 0.75, ofNative: 0.6 },
};

export const LIBRARIES = ['bluebird', 'effect', 'effection', 'c-promise2'];
export const PEERS = ['cpromise', 'native', ...LIBRARIES];

/** A native promise that fulfills in the next turn of the event loop. */
export const immediate = value => new Promise(resolve => setImmediate(resolve, value));

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
