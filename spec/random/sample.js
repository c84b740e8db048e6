// How many random programs a spec checks. `npm test` takes a small sample, and `npm run test:random` five times as many.

/** The floors on what the programs must have come across grow with it. */
export const SCALE = Number(process.env.RANDOM_SCALE ?? 1);

/** It is there to end a hang, and not to time them. */
export const TIME_LIMIT = 15 * 60_000;
