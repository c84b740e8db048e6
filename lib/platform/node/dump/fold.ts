// Folds siblings that are alike into rows.
import type { Entry } from './entry.js';
import type { Places } from './places.js';

/** Past so many groups, names are taken to be serial, as in "job 17". */
const MOST_NAMES = 10;
/** Past so many functions, they are taken to be made anew for each task. */
const MOST_FUNCTIONS = 50;
const MOST_SAMPLED_PLACES = 3;

/** Entries that get one line. */
export interface Row {
  entries: Entry[];
  /** The name of their generator. */
  name?: string | undefined;
  place?: string | undefined;
}

function groupBy<T>(items: T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Groups siblings by all that is known without their places. */
export function groupAlike(entries: Entry[]): Entry[][] {
  const exact = groupBy(entries, ({ nature, name, waitingFor }) => `${nature}\n${name}\n${waitingFor}`);
  if (exact.length <= MOST_NAMES) return exact;
  const withoutNumbers = groupBy(
    entries,
    each => each.nature + `\n${each.name}\n${each.waitingFor}`.replace(/\d/g, ''),
  );
  return withoutNumbers.length <= MOST_NAMES ? withoutNumbers : groupBy(entries, ({ nature }) => nature);
}

function functionOf({ generator, origin }: Entry): unknown {
  return generator && (origin ? String(origin) : Object.getPrototypeOf(generator));
}

function locate(entries: Entry[], places: Places): Row[] {
  if (!entries.some(({ generator }) => generator)) return [{ entries }];
  const sample = places.sample(entries).map(entry => ({ entry, ...places.of(entry) }));
  const groups = groupBy(sample, ({ text }) => text);
  if (sample.length === entries.length)
    return groups.map(group => ({
      entries: group.map(({ entry }) => entry),
      name: group[0]!.name,
      place: group[0]!.text,
    }));
  const texts = groups.slice(0, MOST_SAMPLED_PLACES).flatMap(group => group[0]!.text ?? []);
  if (texts.length && groups.length > MOST_SAMPLED_PLACES) texts.push('elsewhere');
  const place = texts.length ? `${texts.join(' or ')} (a sample of ${sample.length})` : undefined;
  return [{ entries, name: sample[0]!.name, place }];
}

/** Splits a group by where its tasks wait. The functions are told apart first, so that a sample misses no rare one. */
export function rowsOf(group: Entry[], places: Places): Row[] {
  const byFunction = groupBy(group, functionOf);
  const rows = (byFunction.length > MOST_FUNCTIONS ? [group] : byFunction).flatMap(entries => locate(entries, places));
  return groupBy(rows, ({ place }) => place).map(same => ({ ...same[0]!, entries: same.flatMap(row => row.entries) }));
}
