import { getEventListeners } from 'node:events';
import { CPromise, expect, idle, taskStore } from '../../support/index.js';
import { expectReleased } from '../../support/memory.js';
import { MODES } from './support.js';

describe('a store that lives on', () => {
  for (const mode of MODES) {
    it(`in ${mode}, forgets a key that is idle`, async () => {
      const { fire } = taskStore(() => CPromise.delay(0), { mode, key: record => record });
      await expectReleased(track => {
        const record = track();
        return Promise.all([fire(record), fire(record)]);
      });
    });
  }

  it('leaves no listener on its signal once what its runs have left running has ended', async () => {
    const { signal } = new AbortController();
    const { promise, resolve } = CPromise.withResolvers();
    await taskStore(() => void promise.then(String), { signal }).run();
    expect(getEventListeners(signal, 'abort')).to.have.length(1);
    resolve();
    await idle();
    expect(getEventListeners(signal, 'abort')).to.eql([]);
  });
});
