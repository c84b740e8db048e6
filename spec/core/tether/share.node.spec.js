// Shares leave each other out to save memory. Whatever they do, they must close what plain sets of things would.
import fc from 'fast-check';
import { Share } from '../../../lib/core/tether/share.ts';
import { expect } from '../../support/index.js';

const step = fc.record({
  action: fc.constantFrom('open', 'open', 'hand on', 'hand on', 'hand on again', 'let go', 'untie'),
  picks: fc.tuple(fc.nat(), fc.nat(), fc.nat()),
});

function play(steps) {
  const createHolder = () => ({ share: new Share(), things: new Set() });
  const live = Array.from({ length: 4 }, createHolder);
  const settled = [];
  const open = new Set();
  const closed = [];

  const replace = index => live.splice(index % live.length, 1, createHolder())[0];
  function give(from, index) {
    const taker = live[index % live.length];
    from.share.giveTo(taker.share);
    for (const thing of from.things) taker.things.add(thing);
  }

  const actions = {
    open([index, count]) {
      for (let left = 1 + (count % 6); left--;) {
        const thing = new Share(() => closed.push(thing));
        open.add(thing);
        give({ share: thing, things: [thing] }, index);
      }
    },
    'hand on'([index, ...takers]) {
      settled.push(replace(index));
      for (const taker of takers) give(settled.at(-1), taker);
    },
    'hand on again': ([index, taker]) => settled.length && give(settled[index % settled.length], taker),
    'let go'([index]) {
      for (const close of replace(index).share.letGo()) close();
      const unheld = [...open].filter(thing => !live.some(({ things }) => things.has(thing)));
      expect(closed.splice(0)).to.have.members(unheld);
      for (const thing of unheld) open.delete(thing);
    },
    untie([first, count]) {
      for (const thing of [...open].slice(first % 5).slice(0, count % 6)) open.delete(thing) && thing.untie();
    },
  };
  for (const { action, picks } of steps) actions[action](picks);
  live.forEach((_, index) => actions['let go']([index]));
  expect(open.size).to.equal(0);
}

describe('shares', () => {
  it('close each thing once, when its last holder lets go, in any order of events', () => {
    fc.assert(fc.property(fc.array(step, { maxLength: 60, size: 'max' }), play), { numRuns: 2000, seed: 1 });
  });
});
