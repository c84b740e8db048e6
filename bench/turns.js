// Each peer has its own process, and they take turns sample by sample. A shared machine changes speed
// from one second to the next, and this way each change falls on all of them.
import { fork } from 'node:child_process';
import { LIBRARIES } from './jobs.js';
import { mean, median, NODE_FLAGS } from './sample.js';

// More samples cannot change the place of a library that is this far behind the best one.
const FAR_BEHIND = 4;
const LEAST_TURNS = 3;

function nextFigure(child) {
  return new Promise((resolve, reject) => {
    const onExit = code => reject(new Error(`${child.spawnargs.slice(-3).join(' ')} exited with ${code}`));
    child.once('exit', onExit).once('message', figure => (child.off('exit', onExit), resolve(figure)));
  });
}

function isFarBehind(name, samples) {
  const rivals = LIBRARIES.filter(each => samples[each]);
  if (!rivals.includes(name) || samples[name].length < LEAST_TURNS) return false;
  return rivals.some(rival => mean(samples[name]) > FAR_BEHIND * mean(samples[rival]));
}

/** The samples of each peer, from one set of fresh processes. */
async function takeRound(names, args, { script, turns }) {
  const samples = Object.fromEntries(names.map(name => [name, []]));
  const children = new Map();
  try {
    for (const name of names) {
      children.set(name, fork(new URL(script, import.meta.url), [name, ...args], { execArgv: NODE_FLAGS }));
      await nextFigure(children.get(name)); // It has warmed up.
    }
    for (let turn = 0; turn < turns; turn++) {
      for (const name of names.filter(each => !isFarBehind(each, samples))) {
        children.get(name).send('measure');
        samples[name].push(await nextFigure(children.get(name)));
      }
    }
  } finally {
    for (const child of children.values()) child.kill();
  }
  return samples;
}

/**
 * Gives one figure of each peer for each round: the mean of its samples. A median would leave out the full collections,
 * which fall into few samples.
 */
export async function takeTurns(names, args, { rounds, turns = 15, script = 'measure.js' }) {
  const figures = Object.fromEntries(names.map(name => [name, []]));
  for (let round = 1; round <= rounds; round++) {
    const samples = await takeRound(names, args, { script, turns });
    for (const name of names) figures[name].push(mean(samples[name]));
    names = names.filter(name => !isFarBehind(name, samples));
    console.error(`  round ${round} of ${rounds}`);
  }
  return figures;
}

/** The ratios within each round: their median, the least and the most. */
export function ratioOf(ours, theirs) {
  const ratios = theirs.map((figure, round) => ours[round] / figure);
  return { middle: median(ratios), least: Math.min(...ratios), most: Math.max(...ratios) };
}
