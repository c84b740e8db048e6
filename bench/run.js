// npm run bench -- [--job NAME] [--peer NAME] [--rounds N] [--chart FILE]
import { writeFile } from 'node:fs/promises';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { drawChart } from './chart.js';
import { JOBS, LIBRARIES, PEERS } from './jobs.js';
import { inOwnProcess, median } from './sample.js';
import { PATTERNS, PROCESSES, TREES, YARDSTICK } from './shapes.js';
import { ratioOf, takeTurns } from './turns.js';

const EXTRAS = ['server', 'scale', 'lateness', 'storage', 'explaining', 'debug'];
const list = { type: 'string', multiple: true };
const { values } = parseArgs({
  options: { job: list, peer: list, rounds: { type: 'string', default: '7' }, chart: { type: 'string' } },
});

function choose(option, known) {
  const unknown = values[option]?.find(name => !known.includes(name));
  if (unknown) throw new TypeError(`--${option} must be one of ${known.join(', ')}; got ${unknown}`);
  return values[option] ?? known;
}

const jobs = choose('job', [...Object.keys(JOBS), ...EXTRAS]);
const peers = choose('peer', PEERS);
const rounds = Number(values.rounds);
if (!Number.isInteger(rounds) || rounds < 1)
  throw new TypeError(`--rounds must be a whole number, 1 or more; got ${values.rounds}`);

const format = value => value.toFixed(value < 100 ? 1 : 0);

function printTable(head, rows) {
  const table = [head, head.map(() => '---'), ...rows];
  const widths = head.map((_, column) => Math.max(...table.map(row => row[column].length)));
  console.log(
    `\n${table.map(row => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`).join('\n')}`,
  );
}

const medians = samples => Object.fromEntries(Object.entries(samples).map(([name, all]) => [name, median(all)]));

async function compare(names, job, ...flags) {
  console.error([job, ...flags].join(' with '));
  return takeTurns(names, [job, ...flags], { rounds });
}

/** The ratio to whichever of `others` cpromise does worst against, with its range over the rounds. */
function describeRatio(samples, others) {
  const present = others.filter(name => samples[name]);
  if (!samples.cpromise || !present.length) return '';
  const ratios = present.map(name => ratioOf(samples.cpromise, samples[name]));
  const { middle, least, most } = ratios.reduce((a, b) => (a.middle > b.middle ? a : b));
  return `${middle.toFixed(2)} (${least.toFixed(2)}–${most.toFixed(2)})`;
}

const title = `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model.trim()}`;
const results = {};
for (const job of jobs.filter(name => name in JOBS)) {
  const { libraries = LIBRARIES } = JOBS[job];
  const able = peers.filter(name => !LIBRARIES.includes(name) || libraries.includes(name));
  results[job] = await compare(able, job);
}
console.log(title);

if (Object.keys(results).length) {
  printTable(
    ['Job', ...peers, '× best library', '× native'],
    Object.entries(results).map(([job, samples]) => {
      const { unit } = JOBS[job];
      return [
        `${job} (${unit})`,
        ...peers.map(name => (samples[name] ? format(median(samples[name])) : '')),
        describeRatio(samples, LIBRARIES),
        describeRatio(samples, ['native']),
      ];
    }),
  );
  const isFullRun = !values.job && !values.peer;
  const chart = values.chart ?? (isFullRun && new URL('../docs/benchmark.svg', import.meta.url));
  const units = Object.fromEntries(Object.entries(JOBS).map(([job, { unit }]) => [job, unit]));
  const figures = Object.fromEntries(Object.entries(results).map(([job, samples]) => [job, medians(samples)]));
  if (chart) await writeFile(chart, drawChart(figures, units, `Less is better. ${title}`));
}

if (jobs.includes('server') && peers.includes('cpromise')) {
  const rows = [];
  for (const [job, name, turns] of [
    ['requests', 'requests a second', 15],
    ['stall', 'longest stall (ms)', 1],
  ]) {
    console.error(`server: ${job}`);
    const samples = await takeTurns(['cpromise', 'native'], [job], { rounds, turns, script: 'server/measure.js' });
    rows.push([name, ...Object.values(medians(samples)).map(format), describeRatio(samples, ['native'])]);
  }
  printTable(['A server', 'cpromise', 'native', '× native'], rows);
}

if (jobs.includes('storage') && peers.includes('cpromise')) {
  const rows = [];
  for (const job of ['steps', 'calls', 'jobs']) {
    const samples = await compare(['cpromise', 'native'], job, 'storage');
    rows.push([`${job} (ms)`, ...Object.values(medians(samples)).map(format), describeRatio(samples, ['native'])]);
  }
  printTable(['With AsyncLocalStorage', 'cpromise', 'native', '× native'], rows);
}

if (jobs.includes('debug') && peers.includes('cpromise')) {
  const rows = [];
  for (const job of ['steps', 'calls', 'chain', 'race']) {
    console.error(`debug: ${job}`);
    const figures = [];
    // The mode is far too slow for the noise to matter.
    for (const args of [[job], [job, 'debug']])
      figures.push(await takeTurns(['cpromise'], args, { rounds: 1, turns: 3 }));
    rows.push([`${job} (ms)`, ...figures.map(samples => format(median(samples.cpromise)))]);
  }
  printTable(['The debug mode', 'off', 'on'], rows);
}

if (jobs.includes('scale') && peers.includes('cpromise')) {
  const tables = [
    [{ ...TREES, ...YARDSTICK }, ['10000', '100000', '1000000']],
    [PATTERNS, ['1000', '10000', '100000']],
    [PROCESSES, ['40', '400']],
  ];
  for (const [shapes, counts] of tables) {
    const rows = [];
    for (const shape of Object.keys(shapes)) {
      console.error(`scale: ${shape}`);
      rows.push([shape]);
      for (const count of counts) rows.at(-1).push(format(await inOwnProcess('scale.js', shape, count)));
    }
    printTable(['µs for each', ...counts], rows);
  }
}

if (jobs.includes('lateness') && peers.includes('cpromise')) {
  const rows = [];
  for (const loop of ['bare', 'promise']) rows.push([loop, format(await inOwnProcess('lateness.js', loop))]);
  printTable(['Loop', 'ms late, worst of 30'], rows);
}

if (jobs.includes('explaining') && peers.includes('cpromise')) {
  const tables = {
    'µs for each': ['timeout, yield*', 'timeout, yield', 'failure, yield*', 'failure, yield'],
    ms: ['dump of 100', 'dump of all 100', 'dump of 100,000', 'dump of all 100,000'],
  };
  for (const [unit, names] of Object.entries(tables)) {
    const rows = [];
    for (const name of names) rows.push([name, format(await inOwnProcess('explaining.js', name))]);
    printTable(['Explaining', unit], rows);
  }
  const rows = [];
  for (const how of ['timeout', 'cancel']) {
    const measure = async figure => format(await inOwnProcess('burst.js', how, figure));
    rows.push([how, await measure('stall'), await measure('cpu')]);
  }
  printTable(['20,000 at once', 'longest stall, ms', 'CPU, ms'], rows);
}
