// Each peer has its own process, and they take turns sample by sample. A shared machine changes speed
// from one second to the next, and this way each change falls on all of them.
import { fork } from 'node:child_process';
import { LIBRARIES } from './jobs.js';
import { median, NODE_FLAGS } from './sample.js';

const TURNS = 15;
// More samples cannot change the place of a library that is this far behind the best one.
const FAR_BEHIND = 4;
const LEAST_TURNS = 3;

function nextFigure(child) {
  return new Promise((resolve, reject) => {
    const onExit = code => reject(new Error(`${child.spawnargs.slice(-3).join(' ')} exited with ${code}`));
    child.once('exit', onExit).once('message', figure => (child.off('exit', onExit), resolve(figure)));
  });
}

/** Gives the samples of each peer, in the order of the turns. Each round has fresh processes. */
export async function takeTurns(names, args, rounds) {
  const samples = Object.fromEntries(names.map(name => [name, []]));
  const libraries = names.filter(name => LIBRARIES.includes(name));
  const done = new Set();
  const isFarBehind = name =>
    libraries.includes(name) &&
    samples[name].length >= LEAST_TURNS &&
    libraries.some(other => median(samples[name]) > FAR_BEHIND * median(samples[other]));

  for (let round = 1; round <= rounds; round++) {
    const children = new Map();
    try {
      for (const name of names.filter(each => !done.has(each))) {
        children.set(name, fork(new URL('measure.js', import.meta.url), [name, ...args], { execArgv: NODE_FLAGS }));
        await nextFigure(children.get(name)); // It has warmed up.
      }
      for (let turn = 0; turn < TURNS; turn++) {
        for (const [name, child] of children) {
          if (done.has(name)) continue;
          child.send('measure');
          samples[name].push(await nextFigure(child));
        }
        for (const name of names) if (isFarBehind(name)) done.add(name);
      }
    } finally {
      for (const child of children.values()) child.kill();
    }
    console.error(`  round ${round} of ${rounds}`);
  }
  return samples;
}

/** The median of the ratios within each turn. */
export const ratioOf = (ours, theirs) => median(theirs.map((figure, turn) => ours[turn] / figure));
