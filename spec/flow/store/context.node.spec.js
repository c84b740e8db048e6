import { AsyncLocalStorage } from 'node:async_hooks';
import { CPromise, expect, idle, log, taskStore, untilCanceled } from '../../support/index.js';
import { expectReleased } from '../../support/memory.js';
import { MODES } from './support.js';

describe('a store', () => {
  const storage = new AsyncLocalStorage();
  after(() => storage.disable());

  for (const mode of ['restart', 'queue']) {
    it(`in ${mode}, runs each call, its cleanup and each subscriber in their own async context`, async () => {
      const note = name => log.push(`${name} in ${storage.getStore()}`);
      const { run, subscribe } = taskStore(
        function* (name) {
          note(name);
          try {
            yield CPromise.delay(1);
          } finally {
            note(`end of ${name}`);
          }
        },
        { mode },
      );
      storage.run('own', subscribe, ({ status }) => status === 'fulfilled' && note('subscriber'));
      await ['a', 'b'].map(name => storage.run(name, run, name))[1];
      expect(log).to.eql(['a in a', 'end of a in a', 'b in b', 'end of b in b', 'subscriber in own']);
    });
  }

  for (const mode of MODES) {
    it(`in ${mode}, keeps nothing of calls that have ended, nor of subscribers that have left`, async () => {
      const { signal } = new AbortController();
      const { run, subscribe } = taskStore(given => Promise.resolve(given).then(() => {}), { mode, signal });
      await expectReleased(track => {
        subscribe(track(() => {}))();
        track(run(track()));
        track(run(track()));
        return idle();
      });
    });
  }

  it('keeps nothing of the calls that pass through a queue that is never at rest', async () => {
    const { run, cancel } = taskStore(given => given, { mode: 'queue', concurrency: 2 });
    run(untilCanceled());
    await expectReleased(track => (track(run(track())), track(run(track())), run(), idle()));
    cancel();
  });
});
