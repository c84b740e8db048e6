// Finds and stops a process with its descendants.
import { type ChildProcess, execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { CPromise, type Steps } from '../index.js';

interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  state: string;
}

const POLL_MS = 10;

function readProc(pid: string): string[][] {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The fields follow the command's name, which may hold anything.
    return [[pid, ...stat.slice(stat.lastIndexOf(')') + 2).split(' ')]];
  } catch {
    return []; // It has just ended.
  }
}

function listProcesses(): ProcessEntry[] {
  const rows =
    process.platform === 'linux'
      ? readdirSync('/proc').filter(Number).flatMap(readProc)
      : execFileSync('ps', ['-A', '-o', 'pid=,stat=,ppid=,pgid='], { encoding: 'utf8' })
          .trim()
          .split('\n')
          .map(line => line.trim().split(/\s+/));
  return rows.map(([pid, state = '', parent, group]) => ({
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    state,
  }));
}

/**
 * The living members of a family: those known, their descendants, and the leader's process group.
 * The group finds orphans; descent finds those that have made a group of their own.
 */
function findFamily(leader: number, known: Set<number>): Set<number> {
  const living = listProcesses().filter(({ state }) => !state.startsWith('Z'));
  const family = new Set(living.filter(({ pid, group }) => group === leader || known.has(pid)).map(({ pid }) => pid));
  for (const member of family) for (const { pid, parent } of living) if (parent === member) family.add(pid);
  return family;
}

/** Sends a signal, and tells whether there is a process of ours to wait for. */
function send(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

function isRunning(child: ChildProcess): boolean {
  return child.exitCode === null && child.signalCode === null;
}

/** Sends `signal` to a child and its descendants, and gives their ids. */
export function signalFamily(child: ChildProcess, signal: NodeJS.Signals | 0, known = new Set<number>()): Set<number> {
  const leader = child.pid!;
  if (process.platform === 'win32') {
    // Windows has no signals and no groups.
    if (signal && isRunning(child)) spawnSync('taskkill', ['/pid', String(leader), '/t', '/f']);
    return new Set(isRunning(child) ? [leader] : []);
  }
  // The id of a child that has ended may be another process's by now.
  if (isRunning(child)) known.add(leader);
  return new Set([...findFamily(leader, known)].filter(pid => send(pid, signal)));
}

/** Asks a child and its descendants to end, kills them after `killAfter` ms, and waits until they are gone. */
export function* stopFamily(child: ChildProcess, killAfter: number): Steps<void> {
  const deadline = performance.now() + killAfter;
  let family = signalFamily(child, 'SIGTERM');
  while (family.size || (isRunning(child) && send(child.pid!, 0))) {
    yield CPromise.delay(POLL_MS);
    family = signalFamily(child, performance.now() < deadline ? 0 : 'SIGKILL', family);
  }
}
