// Finds the lines at which tasks wait.
import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Inspector } from '../../../base/host/inspector.js';
import { parseFrame } from '../../../base/stacks/frames.js';
import type { Entry } from './entry.js';

// To locate a task takes up to a third of a millisecond, and the program stands still meanwhile.
const MOST_IN_ALL = 4000;
const MOST_IN_GROUP = 1000;
const FEWEST_IN_GROUP = 10;

/** Where one task waits. */
export interface Place {
  /** The name of its outermost generator, which the task itself may not know. */
  name: string | undefined;
  text: string | undefined;
}

/** A place as a path, and from the working directory if it lies below that. */
function shorten(place: string): string {
  const path = place.startsWith('file:///') ? fileURLToPath(place) : place;
  const below = isAbsolute(path) ? relative(process.cwd(), path) : path;
  return below.startsWith('..') ? path : below;
}

/** The name of a function, without the class of its `this` and the like. */
function bareName(name = ''): string | undefined {
  return /(?:^|\.)([^.<> ]+)(?: \[as .*)?$/.exec(name)?.[1];
}

export class Places {
  #inspector: Inspector | undefined;
  #left = MOST_IN_ALL;

  constructor(inspector: Inspector | undefined) {
    this.#inspector = inspector;
  }

  /** As many of `items` as there is time to locate, evenly spread. */
  sample<T>(items: T[]): T[] {
    const count = Math.max(Math.min(MOST_IN_GROUP, this.#left), FEWEST_IN_GROUP);
    this.#left -= Math.min(count, items.length);
    if (items.length <= count) return items;
    return Array.from({ length: count }, (_, index) => items[Math.round((index * (items.length - 1)) / (count - 1))]!);
  }

  of({ generator, origin, isProgram, places }: Entry): Place | undefined {
    if (!generator || isProgram) return;
    const frames = places()
      .flatMap(frame => parseFrame(frame) ?? [])
      .map(({ name, place }) => ({ name: bareName(name), place: shorten(place) }));
    const outermost = frames.at(-1);
    if (outermost) {
      const texts = frames.map(each => (each !== outermost && each.name ? `${each.name} (${each.place})` : each.place));
      return { name: origin ? undefined : outermost.name, text: texts.join(', from ') };
    }
    const suspension = this.#inspector?.suspensionOf(generator);
    const place = suspension && this.#inspector!.placeOf(suspension.location);
    return suspension && { name: suspension.name || undefined, text: place && shorten(place) };
  }
}
