// npm run bench -- [--job NAME] [--peer NAME] [--rounds N] [--chart FILE]
import { writeFile } from 'node:fs/promises';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { drawChart } from './chart.js';
import { JOBS, PEERS } from './jobs.js';
import { inOwnProcess, median } from './sample.js';

const EXTRAS = ['scale', 'lateness', 'storage', 'catch'];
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

/** The peers take turns, so that a slow spell of the machine falls on all of them. */
async function compare(names, job, ...flags) {
  const samples = Object.fromEntries(names.map(name => [name, []]));
  for (let round = 1; round <= rounds; round++) {
    for (const name of names) {
      // More rounds cannot change the place of a peer that is this far behind.
      if (round > 1 && name !== 'native' && samples[name][0] > 8 * samples.cpromise?.[0]) continue;
      samples[name].push(await inOwnProcess('measure.js', name, job, ...flags));
      console.error(
        `${[job, ...flags].join(' with ')}, round ${round}, ${name}: ${format(samples[name].at(-1))} ${JOBS[job].unit}`,
      );
    }
  }
  return Object.fromEntries(names.map(name => [name, median(samples[name])]));
}

function ratio(ours, theirs, aim) {
  if (!ours || !Number.isFinite(theirs)) return '';
  return `${(ours / theirs).toFixed(2)} (aim ${aim}${ours / theirs > aim ? ', missed' : ''})`;
}

const title = `Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model.trim()}`;
const results = {};
for (const job of jobs.filter(name => name in JOBS)) results[job] = await compare(peers, job);
console.log(title);

if (Object.keys(results).length) {
  printTable(
    ['Job', ...peers, '× best library', '× native'],
    Object.entries(results).map(([job, figures]) => {
      const { cpromise, native, ...libraries } = figures;
      const { unit, ofBest, ofNative } = JOBS[job];
      return [
        `${job} (${unit})`,
        ...Object.values(figures).map(format),
        ratio(cpromise, Math.min(...Object.values(libraries)), ofBest),
        ratio(cpromise, native, ofNative),
      ];
    }),
  );
  const isFullRun = !values.job && !values.peer;
  const chart = values.chart ?? (isFullRun && new URL('../docs/benchmark.svg', import.meta.url));
  const units = Object.fromEntries(Object.entries(JOBS).map(([job, { unit }]) => [job, unit]));
  if (chart) await writeFile(chart, drawChart(results, units, `Less is better. ${title}`));
}

if (jobs.includes('storage') && peers.includes('cpromise')) {
  const rows = [];
  for (const job of ['steps', 'calls', 'jobs']) {
    const { cpromise, native } = await compare(['cpromise', 'native'], job, 'storage');
    rows.push([`${job} (ms)`, format(cpromise), format(native), (cpromise / native).toFixed(2)]);
  }
  printTable(['With AsyncLocalStorage', 'cpromise', 'native', '× native'], rows);
}

if (jobs.includes('catch') && peers.includes('cpromise')) {
  const rows = [];
  for (const job of ['race', 'tree'])
    rows.push([`${job} (ms)`, format((await compare(['cpromise'], job, 'catch')).cpromise)]);
  printTable(['With catch in place of finally', 'cpromise'], rows);
}

if (jobs.includes('scale') && peers.includes('cpromise')) {
  const counts = ['10000', '100000', '1000000'];
  const rows = [];
  for (const shape of ['wide', 'deep', 'waiters', 'native']) {
    console.error(`scale, ${shape}`);
    rows.push([shape]);
    for (const count of counts) rows.at(-1).push(format(await inOwnProcess('scale.js', shape, count)));
  }
  printTable(['ns per task', ...counts], rows);
}

if (jobs.includes('lateness') && peers.includes('cpromise')) {
  const rows = [];
  for (const loop of ['bare', 'promise']) rows.push([loop, format(await inOwnProcess('lateness.js', loop))]);
  printTable(['Loop', 'ms late, worst of 30'], rows);
}
