// The life of one process, as `exec` and `execLines` share it.
import type { ChildProcess } from 'node:child_process';
import { isMainThread } from 'node:worker_threads';
import { realSetTimeout, unfaked } from '../../../base/time/clock.js';
import { CPromise, type Steps, type TaskScope } from '../../../index.js';
import { ThreadTie } from '../worker/processes.js';
import { execError } from './exec-error.js';
import type { Command } from './exec-options.js';
import { Family, stopFamily } from './family.js';
import { type Tie, tieToProgram } from './orphans.js';
import { startProcess } from './start.js';

// How long output may still come after its process has ended. A descendant can hold the pipe open for ever.
const LAST_OUTPUT_MS = 100;

/** Waits for the pipes to close, for a short and real time. */
function lastOutput(closed: Promise<unknown>): Promise<void> {
  return new Promise(resolve => {
    const timer = realSetTimeout(resolve, LAST_OUTPUT_MS);
    void closed.then(() => resolve(unfaked('clearTimeout')(timer)));
  });
}

/** Stops what is left of a process, and reads its last output. */
function* stop(child: ChildProcess, family: Family, closed: Promise<unknown>): Steps<void> {
  // A child of the failed program, such as a logger, may still be writing its last output.
  if (child.exitCode) yield lastOutput(closed);
  yield stopFamily(family);
  yield lastOutput(closed);
  for (const stream of child.stdio) stream?.destroy();
}

/** What is done with a process. */
export interface Use {
  /** Begins to read its output. `fail` stops it, with an error that says what it has done. */
  listen(child: ChildProcess, fail: (what: string) => void): void;
  /** Whether its descendants may go on after a success. */
  sparesDescendants: boolean;
}

/** Runs a process until it has succeeded and its output has ended. The task of `scope` stops what is left of it. */
export function* runProcess(scope: TaskScope, command: Command, use: Use): Steps<void> {
  const { file, args, killAfter, input, spawnOptions } = command;
  const tie: Tie = {};
  scope.defer(tieToProgram(tie));
  const thread = isMainThread ? undefined : new ThreadTie();
  if (thread) scope.defer(() => thread.untie());
  if (thread?.isEnding) yield CPromise.delay(Infinity);
  const child = startProcess(file, args, spawnOptions);
  if (child.pid) thread?.started(child, killAfter);
  const closed = new Promise(resolve => child.on('close', resolve));
  const { promise: succeeded, resolve, reject } = CPromise.withResolvers();
  const fail = (what: string): void => reject(execError(`${file} ${what}`, child.exitCode, child.signalCode));

  use.listen(child, fail);
  child.on('error', reject);
  child.on(
    'exit',
    (code, signal) => code === 0 || fail(signal ? `was ended by ${signal}` : `exited with code ${code}`),
  );
  child.on('close', () => resolve());
  // A program need not read its input. With none, stdin is closed all the same, or one that reads would wait for ever.
  child.stdin?.on('error', () => {}).end(input);

  if (child.pid) {
    const isReaped = (): boolean => child.exitCode !== null || child.signalCode !== null;
    const family = (tie.family = new Family({ pid: child.pid, killAfter, isReaped }));
    scope.defer(() => {
      const isSpared = use.sparesDescendants && scope.outcome!.status === 'fulfilled';
      if (!isSpared && !thread?.isEnding) return stop(child, family, closed);
    });
  }
  yield succeeded.label(`process ${child.pid}`);
}
