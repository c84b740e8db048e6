import type { SourceCode } from './nodes.js';

/** Makes `compute` answer once for each object. Further arguments must not change the answer. */
export function once<K extends object, A extends unknown[], T>(
  compute: (key: K, ...rest: A) => T,
): (key: K, ...rest: A) => T {
  const answers = new WeakMap<K, T>();
  return (key, ...rest) => {
    if (!answers.has(key)) answers.set(key, compute(key, ...rest));
    return answers.get(key)!;
  };
}

/** Makes `compute` answer once for each file, so that what each of its functions asks does not cost the whole file. */
export function perFile<A extends unknown[], T>(
  compute: (source: SourceCode, ...rest: A) => T,
): (source: SourceCode, ...rest: A) => T {
  const answer = once((_: object, source: SourceCode, ...rest: A) => compute(source, ...rest));
  return (source, ...rest) => answer(source.ast, source, ...rest);
}

/** `items`, by what `keyOf` gives for each. */
export function groupBy<T, K>(items: T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
