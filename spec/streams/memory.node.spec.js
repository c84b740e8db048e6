import { EventEmitter } from 'node:events';
import {
  channel,
  CPromise,
  forEach,
  idle,
  iterate,
  mapEach,
  on,
  produce,
  taskGroup,
  untilCanceled,
} from '../support/index.js';
import { expectReleased } from '../support/memory.js';

describe('channels, streams and groups keep nothing of finished work', () => {
  const emitter = new EventEmitter();
  const [idleChannel, busyChannel] = [channel(), channel({ capacity: 1 })];
  const results = iterate(mapEach(busyChannel, item => item));
  const group = taskGroup({ onError() {} });

  // Each is one round of a task that lives on.
  const rounds = {
    *'reads that were given up'(track) {
      yield CPromise.race([track(idleChannel.receive()), 'none']);
    },
    *'sends that were withdrawn'(track) {
      yield idleChannel.send(track()).cancelAndWait();
    },
    *'items and results that were read'(track) {
      yield [busyChannel.send(track()), results.next()];
    },
    *'a source that was read to its end'(track) {
      const { next } = iterate(track([track()]));
      yield [next(), next()];
    },
    *'a reader that was closed'(track) {
      const reader = iterate(produce(track(emit => CPromise.all([emit(track()), untilCanceled()]))));
      yield reader.next();
      yield reader.return();
    },
    *'events whose reader has left'(track) {
      const job = forEach(on(emitter, 'item'), untilCanceled);
      for (const item of [track(), track()]) emitter.emit('item', item);
      yield job.cancelAndWait();
    },
    *'groups that it has drained'(track) {
      yield taskGroup({ onError: track(() => {}) }).drain(0);
    },
    *'tasks that have read a stream that lives on'(track) {
      yield [busyChannel.send(1), track(CPromise.from(() => results.next()))];
    },
    *members(track) {
      track(group.spawn(track()));
      group.spawn(Promise.reject(track(new Error('unhandled'))));
      yield track(group.join());
    },
    *'joins that were given up'(track) {
      const member = group.spawn(untilCanceled);
      yield track(group.join()).cancelAndWait();
      member.cancel();
    },
  };
  for (const [name, round] of Object.entries(rounds)) {
    it(name, async () => {
      const requests = channel();
      const owner = CPromise.from(function* () {
        for (;;) yield* round(yield requests.receive());
      });
      await expectReleased(track => requests.send(track).then(idle));
      await owner.cancelAndWait();
    });
  }
});
