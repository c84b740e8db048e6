// A worker thread hears no signals, and can be terminated between any two lines. So a process that it starts gets a
// watchdog: a shell that waits on a pipe from the thread, and stops the process if that pipe closes.
import { spawn } from 'node:child_process';

const SCRIPT = `
  read pid || exit
  read never
  target=-$pid
  kill -s TERM -- $target || { target=$pid; kill -s TERM $target; } || exit
  sleep 1
  kill -s KILL -- $target`;

/** A running watchdog. */
export interface Watchdog {
  /** Absent if the shell could not start. */
  pid: number | undefined;
  watch(pid: number): void;
  /** Ends the watchdog alone, and fulfills when it is gone. */
  dismiss(): Promise<unknown>;
}

/** Starts a watchdog, which is then told what to watch. Windows has none. */
export function startWatchdog(): Watchdog | undefined {
  if (process.platform === 'win32') return;
  const shell = spawn('/bin/sh', ['-c', SCRIPT], {
    stdio: ['pipe', 'ignore', 'ignore'],
    // A Ctrl-C must not end it together with the program.
    detached: true,
    cwd: '/',
  });
  const gone = new Promise(resolve => shell.on('error', resolve).on('exit', resolve));
  shell.stdin?.on('error', () => {});
  return {
    pid: shell.pid,
    watch: pid => shell.stdin?.write(`${pid}\n`),
    dismiss: () => (shell.pid && shell.kill('SIGKILL'), gone),
  };
}
