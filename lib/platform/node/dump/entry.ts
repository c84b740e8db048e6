// What a dump says of one node, and of several that are alike.
import { describe, type Description, type Handle } from '../../../core/lowlevel.js';
import { programs } from './programs.js';

const CLOCKS = { timeout: 'timeout', 'scope timeout': 'scopeTimeout', due: 'delay', 'grace ends': 'grace' } as const;

/** One node of a dump. */
export interface Entry extends Description {
  /** Its state and protection. */
  marks: string;
  /** Its kind and marks, and which clocks run for it. Entries that differ in this are never alike. */
  nature: string;
  isProgram: boolean;
  children: Entry[];
}

export function entryOf(work: Handle): Entry {
  const description = describe(work);
  const { name, kind, state, protection, timers } = description;
  const marks = [state, protection].filter(Boolean).join(', ');
  const running = Object.values(CLOCKS).filter(key => timers[key] && timers[key].left < Infinity);
  const [nature, isProgram] = [`${kind} ${marks} ${running}`, programs.has(work)];
  return Object.assign(description, { name: isProgram ? 'main' : name, marks, nature, isProgram, children: [] });
}

/** The time left on each clock that runs for these entries, as a range where they differ. */
export function describeClocks(entries: Entry[]): string[] {
  return Object.entries(CLOCKS).flatMap(([name, key]) => {
    let [least, most] = [Infinity, 0];
    for (const { timers } of entries) {
      const ms = Math.round(timers[key]?.left ?? Infinity);
      [least, most] = [Math.min(least, ms), Math.max(most, ms)];
    }
    return least < Infinity ? [`${name} in ${least < most ? `${least} to ${most}` : least} ms`] : [];
  });
}
