// Runs a source through streams into a reader, and accounts for its items.
import { EventEmitter } from 'node:events';
import { channel, CPromise, forEach, iterate, mapEach, on, produce } from '../../../lib/index.ts';
import { sleep } from './sleep.js';

const ITEMS = [0, 1, 2];

const SOURCES = {
  array: () => ITEMS,
  channel() {
    const queue = channel({ capacity: ITEMS.length });
    ITEMS.forEach(queue.trySend);
    queue.close();
    return queue;
  },
  async *generator(ms) {
    for (const item of ITEMS) yield await sleep(ms, item);
  },
  on() {
    const emitter = new EventEmitter();
    const events = iterate(on(emitter, 'item'));
    for (const item of ITEMS) emitter.emit('item', item);
    return produce(function* (emit) {
      for (let left = ITEMS.length; left--;) yield emit((yield events.next()).value[0]);
    });
  },
};

const STAGES = {
  iterate: source => iterate(source),
  produce: (source, { capacity }) => produce(emit => forEach(source, item => emit(item)), { capacity }),
  mapEach: (source, { inner, concurrency, ordered }, work) =>
    mapEach(
      source,
      function* (item) {
        yield work(inner, item, concurrency > 1);
        return item;
      },
      { concurrency, ordered },
    ),
};

const READERS = {
  *forEach(stream, take, body, complete) {
    yield forEach(stream, item => (take(item), CPromise.from(body(item))));
    complete();
  },
  *next(stream, take, body, complete) {
    const items = iterate(stream);
    for (let step; !(step = yield* items.next()).done;) {
      take(step.value);
      yield body(step.value);
    }
    complete();
  },
  // What it started after an `await` would belong to no task, so it has no body.
  async forAwait(stream, take, body, complete) {
    for await (const item of iterate(stream)) take(await sleep(1, item));
    complete();
  },
};

/** Starts a pipeline in the running task. `work(job, name, hasSiblings)` gives the task function for a job inside it. */
export function runPipeline({ source: kind, ms, stages, reader, inner }, path, ledger, work) {
  const source = SOURCES[kind](ms);
  const taken = [];
  let stream = source;
  for (const [index, stage] of stages.entries()) {
    stream = STAGES[stage.type](stream, stage, (job, item, hasSiblings) => work(job, `${index}:${item}`, hasSiblings));
  }
  const isOrdered = stages.every(({ ordered }) => ordered !== false);

  function take(item) {
    ledger.expect(!taken.includes(item), `an item was doubled: ${path}`);
    ledger.expect(!isOrdered || item === taken.length, `an item was lost or overtaken: ${path}`);
    taken.push(item);
    ledger.counts.items++;
    ledger.note(`${path} takes ${item}`);
  }

  function complete() {
    ledger.expect(taken.length === ITEMS.length, `a stream that was cut short looked complete: ${path}`);
    ledger.note(`${path} is complete`);
  }

  if (kind === 'channel' && stages.every(({ type }) => type === 'iterate')) {
    ledger.atEnd(() => ledger.expect(taken.length + source.size === ITEMS.length, `an item was lost: ${path}`));
  }
  return READERS[reader](stream, take, item => work(inner, `body:${item}`, false), complete);
}
