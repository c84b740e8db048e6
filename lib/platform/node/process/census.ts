// Lists the living processes of the machine, indexed so that any number of families can be found in one list.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

/** The living processes at one moment. */
export interface Census {
  living: Set<number>;
  byParent: Map<number, number[]>;
  byGroup: Map<number, number[]>;
}

/** Each row begins with a process's id, state, parent and group. */
function readRows(): string[][] {
  if (process.platform === 'linux') return readdirSync('/proc').filter(Number).flatMap(readProc);
  // One option for each column: FreeBSD takes all that follows the first `=` for a heading.
  const columns = ['pid=', 'stat=', 'ppid=', 'pgid='].flatMap(column => ['-o', column]);
  const text = execFileSync('ps', ['-A', ...columns], { encoding: 'utf8' });
  return text
    .trim()
    .split('\n')
    .map(line => line.trim().split(/\s+/));
}

function readProc(pid: string): string[][] {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The fields follow the command's name, which may hold anything.
    return [[pid, ...stat.slice(stat.lastIndexOf(')') + 2).split(' ', 3)]];
  } catch (error) {
    if (/^E[MN]FILE$/.test((error as NodeJS.ErrnoException).code!)) throw error;
    return []; // It has just ended, or is another user's.
  }
}

function addTo(index: Map<number, number[]>, key: number, pid: number): void {
  if (!index.get(key)?.push(pid)) index.set(key, [pid]);
}

/** Takes a census. It gives nothing if the system cannot tell, as when no file can be opened. */
export function takeCensus(): Census | undefined {
  if (process.platform === 'win32') return;
  const census: Census = { living: new Set(), byParent: new Map(), byGroup: new Map() };
  try {
    for (const [id, state, parent, group] of readRows()) {
      if (state?.startsWith('Z')) continue;
      const pid = Number(id);
      census.living.add(pid);
      addTo(census.byParent, Number(parent), pid);
      addTo(census.byGroup, Number(group), pid);
    }
    return census;
  } catch {
    return;
  }
}
