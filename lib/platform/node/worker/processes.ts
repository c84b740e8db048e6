// The processes that `exec` starts in a worker thread. Each has a watchdog. But that acts only once the thread is
// gone, and nobody can wait for it, so a thread of `runWorker` also reports its processes for the parent to stop.
import type { ChildProcess } from 'node:child_process';
import { isMainThread, parentPort, setEnvironmentData, type Worker } from 'node:worker_threads';
import { LONGEST_TIMER, realSetTimeout, realTime } from '../../../base/time/clock.js';
import { Family, send, stopFamily } from '../process/family.js';
import { tieToProgram } from '../process/orphans.js';
import { startWatchdog } from './watchdog.js';

/** Names the reports, and the memory that a thread shares with its parent. */
export const PROCESSES = 'cpromise:processes';

// How long a thread gets to reap its processes before it is terminated. One that is too busy leaves zombies.
const REAPING_MS = 100;

// The cells of a thread: whether it is about to be terminated, and how many of its `exec` calls have not finished.
const [ENDING, OPEN] = [0, 1];
// The cells of a process, since a message could come too late: its id is free again, and its `exec` has finished.
const [REAPED, FINISHED] = [0, 1];

interface Report {
  pid: number;
  killAfter: number;
  watchdog: number | undefined;
  cells: Int32Array;
}

const sharedCells = (): Int32Array => new Int32Array(new SharedArrayBuffer(8));

/** The worker's side: has the process that is about to start stopped if the thread ends first. */
export class ThreadTie {
  // Absent unless `runWorker` started the thread.
  #thread = (globalThis as Record<symbol, Int32Array | undefined>)[Symbol.for(PROCESSES)];
  #cells = sharedCells();
  #watchdog = startWatchdog();

  constructor() {
    // From here on the parent waits, so that it does not terminate the thread between a start and its report.
    if (this.#thread) Atomics.add(this.#thread, OPEN, 1);
  }

  /** Whether the parent has taken over, and is about to terminate the thread. */
  get isEnding(): boolean {
    return !!this.#thread && !!Atomics.load(this.#thread, ENDING);
  }

  started(child: ChildProcess, killAfter: number): void {
    const report: Report = { pid: child.pid!, killAfter, watchdog: this.#watchdog?.pid, cells: this.#cells };
    this.#watchdog?.watch(report.pid);
    child.on('exit', () => Atomics.store(this.#cells, REAPED, 1));
    if (this.#thread) parentPort!.postMessage({ [PROCESSES]: report });
  }

  async untie(): Promise<void> {
    if (!this.isEnding) Atomics.store(this.#cells, FINISHED, 1);
    await this.#watchdog?.dismiss();
    if (this.#thread) Atomics.sub(this.#thread, OPEN, 1);
    // The worker's code must not take the stop for a failure, and try again.
    if (this.isEnding) await new Promise(() => setInterval(() => {}, LONGEST_TIMER));
  }
}

/** The parent's side: the processes of one thread. */
export class WorkerProcesses {
  #thread = sharedCells();
  #reports: Report[] = [];
  #stops: Promise<void>[] = [];

  /** Calls `start`, which starts the thread. */
  share(start: () => Worker): Worker {
    setEnvironmentData(PROCESSES, this.#thread);
    try {
      return start();
    } finally {
      setEnvironmentData(PROCESSES, undefined as never);
    }
  }

  /** Takes a message if it is a report, and tells whether it was. */
  take(message: unknown): boolean {
    const report = (message as { [PROCESSES]?: Report } | undefined)?.[PROCESSES];
    if (!report) return false;
    if (Atomics.load(this.#thread, ENDING)) this.#stop(report);
    else this.#reports = [...this.#reports, report].filter(({ cells }) => !Atomics.load(cells, FINISHED));
    return true;
  }

  /** Terminates the thread, and fulfills when it and its processes are gone. */
  async endWith(worker: Worker): Promise<void> {
    Atomics.store(this.#thread, ENDING, 1);
    for (const report of this.#reports) this.#stop(report);
    for (const end = realTime() + REAPING_MS; Atomics.load(this.#thread, OPEN) && realTime() < end;) {
      await new Promise(resolve => realSetTimeout(resolve, 2));
    }
    await worker.terminate();
    await Promise.all(this.#stops);
  }

  #stop({ pid, killAfter, watchdog, cells }: Report): void {
    if (Atomics.load(cells, FINISHED)) return;
    const family = new Family({ pid, killAfter, isReaped: () => !!Atomics.load(cells, REAPED), isOfOtherThread: true });
    const untie = tieToProgram({ family });
    // The watchdog would kill the process before `killAfter` is up. It stays only if this thread may be terminated too.
    if (watchdog && isMainThread) send(watchdog, 'SIGKILL');
    this.#stops.push(stopFamily(family).finally(untie));
  }
}
