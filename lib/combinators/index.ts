import { checkDuration } from '../base/checks/arguments.js';
import { limitsOf, optionsIn, optionsOf } from '../base/checks/options.js';
import type { CPromise, Options } from '../base/types.js';
import { setArrayRunner } from '../core/run/generator.js';
import type { Exposed, Policy } from '../core/state/node.js';
import { promiseFor } from '../core/state/promise.js';
import { from } from '../core/surface/create.js';
import { isPulled } from '../sources/open.js';
import { gather } from './inputs.js';
import { ALL, ALL_SETTLED, ANY, RACE } from './policies.js';
import { type Outlet, pool } from './pool.js';
import type { Combinators, PoolOptions } from './types.js';

function asksForPool(options: PoolOptions & { mapper?: unknown }): boolean {
  const { concurrency, mapper, ignoreResults = false } = optionsOf(options);
  return concurrency !== undefined || mapper !== undefined || ignoreResults !== false;
}

function collect(policy: Policy, source: unknown, options?: PoolOptions): CPromise<unknown> {
  const isPool = (options !== undefined && asksForPool(options)) || isPulled(source);
  return promiseFor(isPool ? pool(policy, source, options) : gather(policy, source, limitsOf(options)));
}

function takeFirst(policy: Policy, inputs: unknown, options: unknown): CPromise<unknown> {
  return promiseFor(gather(policy, inputs, limitsOf(optionsIn(options))));
}

/** `all` over a source, with each result handed to `outlet` and none kept. */
export function forEachResult(
  source: unknown,
  options: PoolOptions & { mapper: unknown },
  outlet: Outlet,
): CPromise<unknown> {
  return promiseFor(pool(ALL, source, { ...options, ignoreResults: true }, outlet));
}

setArrayRunner((inputs, isYielded) => gather(ALL, inputs, undefined, isYielded));

/** The statics that combine work. */
export const combinators = {
  all: (source: unknown, options?: PoolOptions) => collect(ALL, source, options),
  allSettled: (source: unknown, options?: PoolOptions) => collect(ALL_SETTLED, source, options),
  race: (inputs: unknown, options?: unknown) => takeFirst(RACE, inputs, options),
  any: (inputs: unknown, options?: unknown) => takeFirst(ANY, inputs, options),
  timeout(work: unknown, ms: number, options?: Options) {
    checkDuration(ms, 'ms');
    const limits = limitsOf(options);
    return from(work, limits ? { ...limits, timeout: Math.min(ms, limits.timeout ?? ms) } : { timeout: ms });
  },
} satisfies Record<keyof Combinators, Exposed> as unknown as Combinators;
