import { readFileSync } from 'node:fs';
import { cancelAtEveryStep } from '../../lib/testing/index.ts';
import { CPromise, expect, failure, sinon } from '../support/index.js';

const source = readFileSync(new URL(import.meta.url), 'utf8').split('\n');

describe('the step that cancelAtEveryStep reports', () => {
  function* helper() {
    yield* CPromise.delay(0); // typed
  }
  function* child() {
    yield; // child
  }
  function* work() {
    yield Promise.resolve(); // plain
    yield* helper(); // delegating
    yield child(); // parent
    yield* CPromise.shield(() => {}); // shield
  }

  const frames = [
    ['work plain'],
    ['helper typed', 'work delegating'],
    ['work parent'],
    ['child child'],
    ['work shield'],
  ];
  frames.forEach((expected, index) => {
    it(`has the line of ${expected[0]}`, async () => {
      let runs = 0;
      const { message } = await failure(cancelAtEveryStep(work, () => expect(runs++).to.be.at.most(index)));
      const places = [...message.matchAll(/^ {4}at (\w+) \(.*step\.node\.spec\.js:(\d+):\d+\)$/gm)];
      expect(message).to.include(`step ${index + 1} of 5`);
      expect(places.map(([, name, line]) => `${name} ${source[line - 1].split('// ')[1]}`)).to.eql(expected);
    });
  });

  it('is given up by the real clock under a fake one that nobody moves', async () => {
    const clock = sinon.useFakeTimers();
    const error = await failure(cancelAtEveryStep(helper, () => {}, { timeout: 20 })).finally(() => clock.restore());
    // The count would include each `nextTick` that anything in the process has asked for meanwhile.
    clock.runMicrotasks();
    expect([error.message.includes('waiting for a timer'), clock.countTimers()]).to.eql([true, 0]);
  });
});
