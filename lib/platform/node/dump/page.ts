// Draws folded trees, on no more than a page or two.
import { escapeControls, LONGEST_NAME } from '../../../base/stacks/frames.js';
import { describeClocks, type Entry } from './entry.js';
import { groupAlike, type Row, rowsOf } from './fold.js';
import type { Places } from './places.js';

const MOST_LINES = 150;
const MOST_SIBLINGS = 20;
/** Of a long way down with no fork, so many levels are drawn at each end. */
const LEVELS_AT_END = 8;

const clip = (text: string): string => (text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME)}…` : text);
const childrenOf = (entries: Entry[]): Entry[] => entries.flatMap(entry => entry.children);

function sizeOf(entries: Entry[]): number {
  let size = 0;
  for (let level = entries; level.length; level = childrenOf(level)) size += level.length;
  return size;
}

function describeRow({ entries, name, place }: Row): string {
  const first = entries[0]!;
  const isShared = (key: 'name' | 'waitingFor'): boolean => entries.every(entry => entry[key] === first[key]);
  const title = clip(String(first.name ?? name ?? first.kind)) + (isShared('name') ? '' : ' and the like');
  const wait = first.waitingFor
    ? ` waiting for ${clip(first.waitingFor)}${isShared('waitingFor') ? '' : ' and the like'}`
    : '';
  const head = `${entries.length > 1 ? `${entries.length} × ` : ''}${title} [${first.marks}]${wait}`;
  return escapeControls([head + (place ? ` at ${place}` : ''), ...describeClocks(entries)].join('; '));
}

/** The levels from `entries` down, for as long as each is all alike. */
function levelsWithoutFork(entries: Entry[]): Entry[][] {
  const levels: Entry[][] = [];
  for (let level = entries; groupAlike(level).length === 1; level = childrenOf(level)) levels.push(level);
  return levels;
}

export function drawPage(trees: Entry[], places: Places): string {
  const lines: string[] = [];

  function draw(siblings: Entry[], indent: string | undefined, straight: number): void {
    const groups = groupAlike(siblings);
    const below = straight === LEVELS_AT_END ? levelsWithoutFork(siblings) : [];
    if (below.length > LEVELS_AT_END + 1) {
      lines.push(`${indent}└─ … ${below.length - LEVELS_AT_END} levels`);
      return draw(below.at(-LEVELS_AT_END)!, `${indent}   `, straight + 1);
    }
    const rows = groups.flatMap(group => rowsOf(group, places));
    for (const [index, row] of rows.entries()) {
      const isCut = index === MOST_SIBLINGS || lines.length >= MOST_LINES;
      const isLast = isCut || index === rows.length - 1;
      const branch = indent === undefined ? '' : indent + (isLast ? '└─ ' : '├─ ');
      if (isCut) return void lines.push(`${branch}… ${sizeOf(rows.slice(index).flatMap(each => each.entries))} more`);
      lines.push(branch + describeRow(row));
      const deeper = indent === undefined ? '' : indent + (isLast ? '   ' : '│  ');
      draw(childrenOf(row.entries), deeper, groups.length === 1 ? straight + 1 : 0);
    }
  }

  draw(trees, undefined, 0);
  return lines.join('\n');
}
