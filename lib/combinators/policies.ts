import type { Policy } from '../core/state/node.js';

export const ALL: Policy = { name: 'all', stopsOnValue: false, stopsOnError: true };
export const RACE: Policy = { name: 'race', stopsOnValue: true, stopsOnError: true };
export const ANY: Policy = { name: 'any', stopsOnValue: true, stopsOnError: false };
export const ALL_SETTLED: Policy = { name: 'allSettled', stopsOnValue: false, stopsOnError: false };
