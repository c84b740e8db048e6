import { DEBUG_PREFIX } from '../base/debug-prefix.js';
import { excerptOf } from '../base/excerpt.js';
import { attempt, nextMicrotask } from '../base/host/globals.js';
import { describe, type Handle, reportWarning } from '../core/lowlevel.js';
import { placeOf, type Site } from './places.js';
import { startOf, yieldOf } from './sites.js';

/** Work as a warning will name it, noted while it is pending. */
export interface Culprit {
  name: string;
  /** The very line of the mistake, if that is known. */
  site: Site | undefined;
  start: readonly Site[];
  /** Its function. One line may start many, as in a wrapper for routes. */
  origin: object | null;
}

const reported = new Set<string>();

/** Notes what a warning about pending work needs. The mistake is at the `yield*` where it waits. */
export function culpritOf(work: Handle): Culprit {
  const { nearestName, origin } = describe(work);
  return { name: nearestName(), site: yieldOf(work), start: startOf(work), origin };
}

function wordsFor(name: string, place: string | undefined, origin: object | null): string {
  const words = `the work${name === 'anonymous' ? '' : ` "${name}"`}${place ? ` that started at ${place}` : ''}`;
  // Where a library has started it, as React does an effect, only the text of its function tells which it is.
  const text = (!place || place.includes('node_modules')) && origin && attempt(() => String(origin));
  return text ? `${words} (${excerptOf(text)})` : words;
}

function warnOnce(key: string, say: () => string): void {
  if (!reported.has(key) && reported.add(key)) reportWarning(DEBUG_PREFIX + say());
}

// Both give their warning a microtask later, since the caller may be in the middle of the core.

/** Warns with what `say` makes of the words for a place, unless a mistake of this `kind` has been named there. */
export function report(kind: string, { name, site, start, origin }: Culprit, say: (where: string) => string): void {
  nextMicrotask(() => {
    const exact = placeOf([site]);
    if (exact) return warnOnce(`${kind} ${exact}`, () => say(`at ${exact}`));
    const place = placeOf(start);
    warnOnce(`${kind} ${place} ${attempt(() => String(origin))}`, () => say(`in ${wordsFor(name, place, origin)}`));
  });
}

/** `report`, for a mistake that lies in how work was started. `say` gets the words for that work. */
export function reportStart(kind: string, start: readonly Site[], say: (what: string) => string): void {
  nextMicrotask(() => {
    const place = placeOf(start);
    warnOnce(`${kind} ${place}`, () => say(place ? `the work that started at ${place}` : 'some work'));
  });
}
