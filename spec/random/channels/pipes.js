// A channel, and the way by which the receivers of a program get at its items.
import { EventEmitter } from 'node:events';
import { channel, CPromise, forEach, iterate, mapEach, on, produce } from '../../../lib/index.ts';

/** What a read rejects with at the end of its pipe. */
export const END = new Error('the end');

const SOURCES = {
  iterate: queue => queue,
  async *generator(queue) {
    yield* queue;
  },
  produce: queue => produce(emit => forEach(queue, emit)),
  mapEach: queue => mapEach(queue, item => item, { concurrency: 2 }),
  on(queue) {
    const emitter = new EventEmitter();
    const events = on(emitter, 'item');
    forEach(queue, item => emitter.emit('item', item)).then(() => emitter.emit('error', END));
    return events;
  },
};

function itemOf({ done, value }) {
  if (done) throw END;
  return Array.isArray(value) ? value[0] : value;
}

/** Call it outside any task, so that nothing closes it. */
export function createPipe({ capacity, through }) {
  const queue = channel({ capacity });
  const reader = through === 'receive' ? undefined : iterate(SOURCES[through](queue));
  const read = reader ? () => reader.next().then(itemOf) : queue.receive;

  /** Closes the channel, and gives what has not been read. */
  const drain = CPromise.promisify(function* () {
    const rest = [];
    queue.close();
    try {
      for (;;) rest.push(yield read());
    } catch {
      return rest;
    }
  });
  return { queue, capacity, isDirect: !reader, read, drain, sends: [], reads: [], delivered: [] };
}
