// Runs a mixed program undisturbed and with a cancel at its events, each time alone and beside an unrelated tree.
import { deepEqual } from 'node:assert/strict';
import fc from 'fast-check';
import { CPromise, forEach, limiter, mapEach } from '../../../lib/index.ts';
import { installClock } from '../clock.js';
import { turn, withReportsTo } from '../reports.js';
import { interpret } from './interpreter.js';
import { Ledger } from './ledger.js';
import { programs } from './programs.js';
import { sleep } from './sleep.js';

/** A large program has hundreds of events, of which this many get a cancel. */
const MOST_CANCELS = 12;

let ledger;

/** Work that has nothing to do with the program. It has a grace, and goes through timeouts, commits and a stream. */
function startUnrelated() {
  const run = limiter({ concurrency: 1 });
  const item = () => run(() => CPromise.commit(() => CPromise.timeout(sleep(3), 2).catch(() => {})));
  function* unrelated() {
    yield forEach(mapEach([1, 2, 3], item, { concurrency: 2 }), () => {});
    yield CPromise.delay(Infinity);
  }
  return CPromise.from(unrelated, { grace: 1 });
}

async function runOnce(program, cancelAt, hasCompany) {
  const clock = installClock();
  const settle = async () => {
    do await turn();
    while (clock.fireNext());
    await turn();
  };
  try {
    const unrelated = hasCompany && startUnrelated();
    await turn();
    let root;
    ledger = new Ledger(event => event === cancelAt && root.cancel());
    const keeper = CPromise.from(function* () {
      try {
        yield function* () {
          root = this;
          yield interpret(program, ledger);
        };
      } catch (error) {
        ledger.see(error);
        ledger.events.push(`it rejects with ${error.message}, committed: ${error.committed}`);
      }
      ledger.expect(!ledger.open, 'it has settled before its cleanup');
    });
    await settle();
    ledger.expect(!keeper.isPending, 'it never ends');
    if (unrelated) unrelated.cancel();
    await settle();
    ledger.expect(!clock.timers.size, 'a timer is left');
    ledger.close();
    return ledger;
  } finally {
    clock.restore();
  }
}

/** Runs a program in all its ways, and gives the ledger of each run. */
export async function* runsOf(program, salt) {
  for (
    let cancelAt = -1, events = 0, stride = 1;
    cancelAt < events;
    cancelAt += cancelAt < 0 ? 1 + (salt % stride) : stride
  ) {
    const alone = await runOnce(program, cancelAt, false);
    const beside = await runOnce(program, cancelAt, true);
    alone.expect(String(alone.events) === String(beside.events), 'an unrelated tree has changed it');
    if (cancelAt < 0) stride = Math.ceil((events = alone.events.length) / MOST_CANCELS);
    yield Object.assign(alone, { cancelAt, faults: [...new Set([...alone.faults, ...beside.faults])] });
  }
}

/** Runs `action` with what the runtime reports going to the ledger of the current run. */
export const withReportsToLedger = action => withReportsTo(error => ledger.see(error), action);

/** Checks `count` programs, and counts the runs, and the commits, items, errors, releases and repeats that were checked. */
export async function checkMixedPrograms({ count, seed }) {
  const totals = { programs: 0, runs: 0, commits: 0, items: 0, errors: 0, releases: 0, repeats: 0 };
  const property = fc.asyncProperty(programs, fc.nat(), async (program, salt) => {
    for await (const { faults, counts, events, cancelAt } of runsOf(program, salt)) {
      deepEqual(faults, [], [...faults, `with a cancel at event ${cancelAt} of`, ...events].join('\n'));
      totals.runs += 2;
      for (const [name, count] of Object.entries(counts)) totals[name] += count;
    }
    totals.programs++;
  });
  await withReportsToLedger(() => fc.assert(property, { numRuns: count, seed, includeErrorInReport: true }));
  return totals;
}
