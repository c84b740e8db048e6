// Programs that use the built package, and the processes that they start.
import { readFileSync } from 'node:fs';
import { startNode } from './process.js';
import { until } from './server.js';

/** An orphan stays a zombie where nothing reaps it, and that is as gone as it gets. */
export function isAlive(pid) {
  try {
    return (
      process.kill(pid, 0) && (process.platform !== 'linux' || !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8')))
    );
  } catch {
    return false;
  }
}

/** The text of a CommonJS program that has `CPromise` and the exports of `cpromise/node`. */
export const programText = source =>
  `const { CPromise } = require('cpromise'), { exec, main, runWorker } = require('cpromise/node'); ${source}`;

export function startProgram(source, options) {
  const run = startNode(['--eval', programText(source)], options);
  return { ...run, printed: text => until(() => run.output.stdout.includes(text)) };
}

/** What the programs that try the end of `main` have besides. */
export const PRELUDE = `
  const http = require('node:http'), { setTimeout: sleep } = require('node:timers/promises');
  const { forRequest, dumpTree } = require('cpromise/node'), { currentScope, once, taskGroup } = require('cpromise');
  const say = console.log, forEver = () => CPromise.delay(Infinity), terminate = () => process.kill(process.pid);
  const slowly = text => () => CPromise.delay(30).then(() => say(text));`;

/** The exit code of a result, the lines of its stdout, and its stderr. */
export const linesOf = ({ code, stdout, stderr }) => [code, stdout.split('\n').slice(0, -1), stderr];
