// Measures one job on one peer, once for each message from turns.js. Arguments: PEER JOB [storage|debug]
import assert from 'node:assert/strict';
import { immediate, JOBS, LEAVES } from './jobs.js';
import { cpuTimeSinceLast, heapUsed, takeSamples, until } from './sample.js';

const [peerName, jobName, variant] = process.argv.slice(2);
if (variant === 'debug') await import('cpromise/debug');
const peer = await import(`./peers/${peerName}.js`);

async function withTree(counter, whileSuspended) {
  const cancel = peer.tree(counter);
  await until(() => counter.started === LEAVES);
  whileSuspended?.();
  const stopped = cancel();
  counter.afterCancel?.();
  await stopped;
  await until(() => counter.cleanups === LEAVES);
  return counter.cleanups;
}

async function withRace(counter) {
  const sum = await peer.race(counter);
  await until(() => counter.cleanups === counter.started);
  return { sum, cleanups: counter.cleanups };
}

/** Has the suspended tasks wait for native promises, which settle in the turn after `afterCancel`. */
function withQueries(counter) {
  const answers = [];
  counter.query = () => new Promise(resolve => answers.push(resolve));
  counter.afterCancel = () => setImmediate(() => answers.forEach(answer => answer()));
  return counter;
}

const runners = {
  // Only cpromise has two forms.
  'plain steps': peer.plainSteps ?? peer.steps,
  // Only Bluebird has to be asked to keep it.
  'chain with context': peer.chainWithContext ?? peer.chain,
  resource: async counter => ({ sum: await peer.resource(counter), cleanups: counter.cleanups }),
  jobs: async () => (await peer.jobs()).reduce((a, b) => a + b),
  race: withRace,
  'race of queries': counter => withRace(Object.assign(counter, { query: immediate })),
  tree: withTree,
  'tree of queries': counter => withTree(withQueries(counter)),
};

async function measure() {
  const counter = { started: 0, cleanups: 0 };
  let result, figure;
  await immediate();
  if (jobName === 'bytes') {
    const before = heapUsed();
    result = await withTree(counter, () => (figure = (heapUsed() - before) / LEAVES));
  } else {
    result = await (runners[jobName] ?? peer[jobName])(counter);
    figure = cpuTimeSinceLast();
  }
  assert.deepEqual(result, JOBS[jobName].expected);
  return figure;
}

// Node 24 changes its async contexts at this import. In a program it may come after the first task, which is the slow order.
await measure();
const storage = new (await import('node:async_hooks')).AsyncLocalStorage();
await takeSamples(variant === 'storage' ? () => storage.run('request', measure) : measure);
