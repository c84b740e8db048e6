// Stops a process with its descendants. That takes real time, whatever a test has done to the clock.
import { spawnSync } from 'node:child_process';
import { realSetTimeout, realTime } from '../../../base/time/clock.js';
import { type Census, takeCensus } from './census.js';

const POLL_MS = 10;

/** Sends a signal, and tells whether there is a process of ours to wait for. */
export function send(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

/** The process that `exec` started. */
export interface Leader {
  pid: number;
  /** The milliseconds from SIGTERM to SIGKILL. */
  killAfter: number;
  /** Whether its exit has been collected. After that its id may be another process's. */
  isReaped(): boolean;
  /** Only the thread that started a process can reap it, and that one may never get to it. */
  isOfOtherThread?: boolean;
}

/** A child and its descendants. */
export class Family {
  #leader: Leader;
  #members = new Set<number>();
  #killAt: number | undefined;

  constructor(leader: Leader) {
    this.#leader = leader;
  }

  get hasLeader(): boolean {
    return !this.#leader.isReaped() && send(this.#leader.pid, 0);
  }

  /** Whether this thread has yet to reap the leader. */
  get awaitsReaping(): boolean {
    return !this.#leader.isOfOtherThread && this.hasLeader;
  }

  /** Whether it is plain, with no census, that nobody is left. */
  get isGone(): boolean {
    return !this.hasLeader && (process.platform === 'win32' || !send(-this.#leader.pid, 0));
  }

  /** Sends `signal` to all that are left, and tells whether there are any. */
  signal(signal: NodeJS.Signals | 0, census: Census | undefined): boolean {
    const leader = this.#leader.pid;
    if (process.platform === 'win32') {
      // Windows has no signals and no groups.
      if (signal && this.hasLeader) spawnSync('taskkill', ['/pid', String(leader), '/t', '/f']);
      return false;
    }
    const known = [...this.#members, ...(this.hasLeader ? [leader] : [])];
    if (!census) return [-leader, ...known].filter(pid => send(pid, signal)).length > 0;
    // The group finds orphans; descent finds those that have made a group of their own.
    const found = new Set([...(census.byGroup.get(leader) ?? []), ...known.filter(pid => census.living.has(pid))]);
    for (const member of found) for (const pid of census.byParent.get(member) ?? []) found.add(pid);
    this.#members = new Set([...found].filter(pid => send(pid, signal)));
    return this.#members.size > 0;
  }

  /** Asks them to end at the first call, and kills them once their time is up. Tells whether any are left. */
  press(census: Census | undefined): boolean {
    if (this.#killAt !== undefined) return this.signal(realTime() < this.#killAt ? 0 : 'SIGKILL', census);
    this.#killAt = realTime() + this.#leader.killAfter;
    return this.signal('SIGTERM', census);
  }
}

// A census reads every process, so all the families that are stopping share each one.
const stopping = new Map<Family, () => void>();

function pressAll(): void {
  const start = realTime();
  const census = takeCensus();
  for (const [family, onGone] of stopping) {
    if (family.press(census) || family.awaitsReaping) continue;
    stopping.delete(family);
    onGone();
  }
  if (stopping.size) realSetTimeout(pressAll, Math.max(POLL_MS, realTime() - start));
}

/** Asks a family to end, kills it when its time is up, and fulfills when it is gone. */
export async function stopFamily(family: Family): Promise<void> {
  if (family.isGone) return;
  await new Promise<void>(resolve => {
    if (stopping.set(family, resolve).size === 1) void Promise.resolve().then(pressAll);
  });
}

/** Stops families while nothing else runs, for a program that is ending. They get at most `patience` ms to comply. */
export function stopFamiliesNow(families: Family[], patience: number): void {
  let left = families;
  for (const end = realTime() + patience; left.length && realTime() < end;) {
    const census = takeCensus();
    left = left.filter(family => family.press(census));
    if (left.length) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
  }
  const census = left.length ? takeCensus() : undefined;
  for (const family of left) family.signal('SIGKILL', census);
}
