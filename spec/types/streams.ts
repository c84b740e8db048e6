import { EventEmitter } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  type Channel,
  channel,
  CPromise,
  type Emit,
  forEach,
  iterate,
  limiter,
  mapEach,
  on,
  produce,
  type SourceReader,
  type Stream,
  type TaskGroup,
  taskGroup,
  type TaskScope,
  wait,
} from 'cpromise';
import { exact } from './exact.js';

declare const text: Promise<string>;
declare const body: ReadableStream<Uint8Array>;

const numbers = channel<number>({ capacity: undefined });
const plain = channel();
exact<Channel<unknown>>()(plain);

CPromise.from(function* () {
  exact<void>()(yield* numbers.send(1));
  exact<boolean>()(numbers.trySend(1));
  exact<number>()(yield* numbers.receive());
  exact<number | string | void>()(
    yield* CPromise.race([numbers.receive(), channel<string>().receive(), CPromise.delay(1)]),
  );
  yield* forEach(numbers, n => exact<number>()(n));

  const chunks = iterate(body);
  exact<SourceReader<Uint8Array>>()(chunks);
  const step = yield* chunks.next().timeout(1);
  if (step.done) exact<undefined>()(step.value);
  else exact<Uint8Array>()(step.value);

  const group = yield* this.use(() => taskGroup({ grace: 1, onError: error => exact<unknown>()(error) }));
  exact<TaskGroup>()(group);
  const member = yield* group.spawn(function* () {
    exact<TaskScope>()(this);
    return (yield* wait(text)).length;
  });
  exact<number>()(member);
  exact<string>()(yield* group.spawn(() => text, { timeout: 1 }));
  exact<[void, void]>()(yield* CPromise.all([group.join(), group.drain(1)]));
});

const streams = {
  explicit: produce<number>(function* (emit) {
    exact<TaskScope>()(this);
    const untyped = yield text;
    yield* emit(untyped.length);
  }),
  inferred: produce(function* (emit: Emit<number>) {
    yield* emit(1);
  }),
  async: produce<number>(async emit => emit(1)),
  generator: mapEach(['a'], function* (item, index) {
    exact<TaskScope>()(this);
    return item.length + index + (yield* wait(text)).length;
  }),
  awaited: mapEach(body, async chunk => chunk.length, { concurrency: 2, ordered: false }),
  nested: mapEach(mapEach(numbers, String), item => item.length),
};
exact<{ [K in keyof typeof streams]: Stream<number> }>()(streams);

const [events, args] = [on(new EventTarget(), 'tick'), on<[number]>(new EventEmitter(), 'tick', { capacity: 1 })];
exact<Stream<Event>>()(events);
exact<Stream<[number]>>()(args);

export async function consume(): Promise<void> {
  await using group = taskGroup();
  await using stream = streams.explicit;
  for await (const n of stream) exact<number>()(n);
  for await (const n of iterate(numbers)) exact<number>()(n);
  await pipeline(Readable.from(numbers), source => mapEach(source, String), new Writable());
  await group.join();
}

const run = limiter();
run.concurrency = run.concurrency + 1;
exact<boolean>()(run.pause() && run.resume());

// @ts-expect-error -- the wrong type of item
numbers.send('1');
// @ts-expect-error -- the size follows from the items
numbers.size = 0;
// @ts-expect-error -- the wrong type of item
produce<number>(emit => emit('1'));
// @ts-expect-error -- fn takes the wrong type of item
mapEach(numbers, (item: string) => item);
// @ts-expect-error -- a drain needs a time
taskGroup().drain();
// @ts-expect-error -- a member is no daemon
taskGroup().spawn(() => {}, { daemon: true });
