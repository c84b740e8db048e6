// Runs a program of senders and receivers once undisturbed and once for each injection, and accounts for every item.
import { deepEqual } from 'node:assert/strict';
import fc from 'fast-check';
import { installClock } from '../clock.js';
import { turn, withReportsTo } from '../reports.js';
import { interpret, isExpected } from './interpreter.js';
import { programs } from './programs.js';

const LAGS = [0, 1, 2, 4];
const isWaiting = promise => promise.isPending && !promise.isPaused;

const unexpected = [];
const report = error => isExpected(error) || unexpected.push(error);

/** What is wrong with a pipe when nothing more will happen by itself. */
function* stallsOf({ queue, capacity, reads, sends }) {
  const isSendWaiting = sends.some(({ promise }) => promise.isPending);
  if (reads.some(isWaiting) && (queue.size || isSendWaiting)) yield 'a read waits although there is an item';
  if (isSendWaiting && queue.size < capacity) yield 'a send waits although there is room';
}

async function runOnce(program, injection) {
  const clock = installClock();
  const settle = async () => {
    do await turn();
    while (clock.fireNextAtOnce());
  };
  try {
    const run = interpret(program, injection);
    const label = `with ${JSON.stringify(injection)}`;
    await settle();
    deepEqual(
      run.pipes.flatMap(pipe => [...stallsOf(pipe)]),
      [],
      label,
    );
    for (const actor of run.actors) actor.cancel();
    await settle();
    const rests = run.pipes.map(pipe => pipe.drain());
    await settle();
    deepEqual([...run.actors, ...rests].filter(each => each.isPending).length, 0, `something never ended, ${label}`);

    run.items = { delivered: 0, inside: 0 };
    for (const [index, { sends, delivered }] of run.pipes.entries()) {
      const accepted = sends.filter(({ promise }) => promise.state === 'fulfilled').map(({ item }) => item.serial);
      const inside = (await rests[index]).map(item => item.serial);
      deepEqual([...delivered, ...inside], accepted, `an item was lost, doubled or overtaken, ${label}`);
      run.items.delivered += delivered.length;
      run.items.inside += inside.length;
    }
    deepEqual(unexpected.splice(0), [], label);
    return run;
  } finally {
    clock.restore();
  }
}

function* injectionsOf({ points, actors }, salt) {
  for (let at = 0; at < points; at++) {
    for (let victim = 0; victim < actors.length; victim++) {
      // Over many programs, each point gets each lag.
      const lag = LAGS[(at + victim + salt) % LAGS.length];
      yield { at, victim, lag, what: 'cancel' };
      if (victim === at % actors.length) yield { at, victim, lag, what: 'pause' };
    }
  }
}

/** Checks `count` programs, and counts the runs, and the items that were delivered or still inside. */
export async function checkChannelPrograms({ count, seed }) {
  const totals = { programs: 0, runs: 0, delivered: 0, inside: 0 };
  async function run(program, injection) {
    const result = await runOnce(program, injection);
    totals.runs++;
    for (const [name, count] of Object.entries(result.items)) totals[name] += count;
    return result;
  }
  const property = fc.asyncProperty(programs, fc.nat(LAGS.length - 1), async (program, salt) => {
    for (const injection of injectionsOf(await run(program), salt)) await run(program, injection);
    totals.programs++;
  });
  await withReportsTo(report, () => fc.assert(property, { numRuns: count, seed, includeErrorInReport: true }));
  return totals;
}
