// A limit that is ignored in silence is found only when it is needed. To throw would break programs that pass one.
import { warnOnce } from './user-code.js';

/** An option that bounds work. */
export type Limit = 'timeout' | 'grace' | 'signal' | 'concurrency';

/**
 * Warns of each limit among `ignored`, by default all, that the function `name` was given. `form` is the code that
 * would work, with `{}` in the place of the option. `options` may be anything, since `map` and the like pass arguments
 * of their own.
 */
export function warnOfIgnored(
  name: string,
  options: unknown,
  ignored?: Limit[],
  form = 'CPromise.from(work, {})',
): void {
  const given = options as Partial<Record<Limit, unknown>> | undefined;
  // That is a scope or a promise, which a function gets when it is run as work.
  if (!given || typeof given.timeout === 'function') return;
  for (const limit of ignored ?? (['timeout', 'grace', 'signal', 'concurrency'] as const)) {
    if (given[limit] == null) continue;
    const remedy = limit === 'concurrency' ? 'limiter({})' : form;
    warnOnce(`${name} ignores the option ${limit}. Use ${remedy.replace('{}', `{ ${limit} }`)}.`);
  }
}
