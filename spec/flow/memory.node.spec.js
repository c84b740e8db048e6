import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import {
  CPromise,
  exclusive,
  forEach,
  formatTree,
  idle,
  lazy,
  limiter,
  never,
  once,
  poll,
  shared,
  someFirst,
  taskTrace,
  untilCanceled,
} from '../support/index.js';
import { expectReleased } from '../support/memory.js';

describe('a helper keeps nothing of finished work', () => {
  const echo = function* (value) {
    return yield value;
  };
  const hang = function* (value) {
    yield [value, untilCanceled()];
  };
  const [replace, replaceAndWait] = [exclusive(hang), exclusive(hang, { wait: true })];
  const [byKey, share] = [exclusive(echo, { key: value => value }), shared(echo)];
  const run = limiter({ concurrency: 1, rate: 1000 });
  const emitter = new EventEmitter();
  let firstCall;

  // Each gives work for one round of a task that lives on.
  const rounds = {
    'exclusive, of the calls that it replaced': track => void replace(track()),
    'exclusive, while its first call is held': track => {
      firstCall ??= replace();
      replace(track());
    },
    'exclusive with wait': track => (replaceAndWait(track()), idle()),
    'exclusive, of its keys': track => byKey(track()),
    shared(track) {
      const key = track();
      return [share(key), share(key)];
    },
    'shared, of a run that was left': track => (share(track(never())).cancel(), idle()),
    limiter: track => [run(track()), run(track()), run(track()).cancelAndWait()],
    retry(track) {
      const errors = [track(new Error('again'))];
      return CPromise.retry(() => (errors.length ? Promise.reject(errors.pop()) : track()), {
        delay: 0,
        timeout: 9000,
      });
    },
    poll: track => poll(() => track(), { timeout: 9000 }),
    forEach: track => forEach(Readable.from([track(), track()]), echo),
    'the pool': track => CPromise.allSettled([track(), track()], { concurrency: 1, mapper: echo }),
    someFirst: track => someFirst([track(), hang(track())]),
    lazy: track => lazy(track()),
    once(track) {
      const events = [track(once(emitter, 'item')), track(once(emitter, 'other'))];
      emitter.emit('item', track());
      return CPromise.race(events);
    },
    'formatTree and taskTrace': track => {
      const failed = track(CPromise.from(echo(Promise.reject(track(new Error('traced'))))));
      return (formatTree(failed), failed.catch(taskTrace));
    },
  };
  for (const [name, round] of Object.entries(rounds)) {
    it(name, async () => {
      const requests = new EventEmitter();
      const owner = CPromise.from(function* () {
        for (;;) {
          const [track, done] = yield once(requests, 'round');
          yield CPromise.from(round(track)).then(() => {});
          done();
        }
      });
      await expectReleased(track => new Promise(done => requests.emit('round', track, done)));
      owner.cancel();
    });
  }

  it('an exclusive run that makes the next call keeps nothing of earlier rounds', async () => {
    let latest, next;
    const again = exclusive(function* (value) {
      latest = again([value, yield new CPromise(resolve => (next = resolve))][1]);
    });
    again();
    await expectReleased(track => (next(track()), idle()));
    await latest.cancelAndWait();
  });
});
