import { checkDuration } from '../base/checks/arguments.js';
import type { CPromise } from '../base/types.js';
import { setArrayRunner } from '../core/run/generator.js';
import { warnOfIgnored } from '../core/state/ignored-limits.js';
import type { Exposed, Policy } from '../core/state/node.js';
import { promiseFor } from '../core/state/promise.js';
import { from } from '../core/surface/create.js';
import { isPulled } from '../sources/open.js';
import { gather } from './inputs.js';
import { type Outlet, pool } from './pool.js';
import type { Combinators, PoolOptions } from './types.js';

const ALL: Policy = { name: 'all', stopsOnValue: false, stopsOnError: true };
const RACE: Policy = { name: 'race', stopsOnValue: true, stopsOnError: true };
const ANY: Policy = { name: 'any', stopsOnValue: true, stopsOnError: false };
const ALL_SETTLED: Policy = { name: 'allSettled', stopsOnValue: false, stopsOnError: false };

function collect(policy: Policy, source: unknown, options?: PoolOptions): CPromise<unknown> {
  warnOfIgnored('CPromise.' + policy.name, options, ['timeout']);
  return promiseFor(options !== undefined || isPulled(source) ? pool(policy, source, options) : gather(policy, source));
}

function takeFirst(policy: Policy, inputs: unknown, options: unknown): CPromise<unknown> {
  warnOfIgnored('CPromise.' + policy.name, options);
  return promiseFor(gather(policy, inputs));
}

/** `all` over a source, with each result handed to `outlet` and none kept. */
export function forEachResult(
  source: unknown,
  options: PoolOptions & { mapper: unknown },
  outlet: Outlet,
): CPromise<unknown> {
  return promiseFor(pool(ALL, source, { ...options, ignoreResults: true }, outlet));
}

setArrayRunner(inputs => gather(ALL, inputs));

/** The statics that combine work. */
export const combinators = {
  all: (source: unknown, options?: PoolOptions) => collect(ALL, source, options),
  allSettled: (source: unknown, options?: PoolOptions) => collect(ALL_SETTLED, source, options),
  race: (inputs: unknown, options?: unknown) => takeFirst(RACE, inputs, options),
  any: (inputs: unknown, options?: unknown) => takeFirst(ANY, inputs, options),
  timeout(work: unknown, ms: number, options?: unknown) {
    checkDuration(ms, 'ms');
    warnOfIgnored('CPromise.timeout', options);
    return from(work, { timeout: ms });
  },
} satisfies Record<keyof Combinators, Exposed> as unknown as Combinators;
