import { EventEmitter, getEventListeners } from 'node:events';
import {
  boom,
  CPromise,
  errors,
  expect,
  failure,
  forEach,
  idle,
  inspectTree,
  iterate,
  log,
  on,
  QueueFullError,
  take,
  toArray,
  untilCanceled,
} from '../support/index.js';

describe('on', () => {
  let emitter;
  beforeEach(() => (emitter = new EventEmitter()));
  afterEach(() => expect(emitter.eventNames(), 'listeners left').to.eql([]));
  const emit = (...numbers) => numbers.forEach(n => emitter.emit('tick', n));

  it('gives the arguments of each event from the call on, until the reader leaves', async () => {
    emit(0);
    const events = on(emitter, 'tick');
    emitter.emit('tick', 1, 'more');
    for await (const args of events) {
      if (log.push(args) === 3) break;
      emit(log.length + 1);
    }
    expect(log).to.eql([[1, 'more'], [2], [3]]);
  });

  it('gives the events of an EventTarget, to which "error" is nothing special', async () => {
    const target = new EventTarget();
    const reader = iterate(on(target, 'tick'));
    const event = new Event('tick');
    target.dispatchEvent(new Event('error'));
    target.dispatchEvent(event);
    expect((await reader.next()).value).to.equal(event);
    await reader.return();
    expect(getEventListeners(target, 'tick')).to.eql([]);
  });

  it("ends with an emitter's error, after the events before it", async () => {
    const events = on(emitter, 'tick');
    emit(1);
    emitter.emit('error', boom);
    expect([await failure(forEach(events, args => log.push(args))), log]).to.eql([boom, [[1]]]);
  });

  it('gives "error" events as any other, if those are asked for', async () => {
    const reader = iterate(on(emitter, 'error'));
    emitter.emit('error', boom);
    expect((await reader.next()).value).to.eql([boom]);
    await reader.return();
  });

  it('hands an error that the reader left before to onError', async () => {
    const events = on(emitter, 'tick');
    emit(1);
    emitter.emit('error', boom);
    for await (const args of events) if (args) break;
    expect(take(errors)).to.eql([boom]);
  });

  for (const [capacity, count] of [
    [2, 2],
    [undefined, 10_000],
  ]) {
    it(`ends with a QueueFullError past ${count} unread events, and stops listening`, async () => {
      const events = on(emitter, 'tick', { capacity });
      for (let n = 0; n < count; n++) emit(n);
      expect(emitter.listenerCount('tick')).to.equal(1);
      emit('one more');
      expect(emitter.listenerCount('tick')).to.equal(0);
      const error = await failure(forEach(events, ([n]) => log.push(n)));
      expect(error).to.be.instanceOf(QueueFullError);
      expect([error.message.includes(`${count} "tick"`), log.length, log.at(-1)]).to.eql([true, count, count - 1]);
    });
  }

  const stops = { 'is canceled': task => task.cancel(), fails: (_, reject) => reject(boom) };
  for (const [name, stop] of Object.entries(stops)) {
    it(`stops listening when its task ${name}, and the unread events can still be read`, async () => {
      const { promise, reject } = CPromise.withResolvers();
      let events;
      const task = CPromise.from(() => ((events = on(emitter, 'tick')), promise));
      emit(1, 2);
      stop(task, reject);
      await failure(task);
      emit(3);
      expect(await toArray(events)).to.eql([[1], [2]]);
    });
  }

  it('keeps the unread events when a reader leaves', async () => {
    const events = on(emitter, 'tick');
    emit(1, 2);
    for await (const args of events) if (args) break;
    emit(3);
    expect(await toArray(events)).to.eql([[2]]);
  });

  it('outlives a task that succeeds, in the tree of its parent, until it ends', async () => {
    let reader;
    const parent = CPromise.from(function* () {
      reader = (yield CPromise.from(() => on(emitter, 'tick')))[Symbol.asyncIterator]();
      yield untilCanceled();
    });
    await idle();
    emit(1);
    const names = () => inspectTree(parent).children.map(({ name }) => name);
    expect([(await reader.next()).value, names()]).to.eql([[1], ['on tick']]);
    await reader.return();
    expect(names()).to.eql([]);
    await parent.cancelAndWait();
  });

  it('stops listening when a forEach is canceled in a stalled read', async () => {
    const job = forEach(on(emitter, 'tick'), () => {});
    await idle();
    expect(emitter.eventNames()).to.have.members(['tick', 'error']);
    await job.cancelAndWait();
  });

  it('refuses bad input by name, and adds no listener', () => {
    expect(() => on({}, 'tick')).to.throw(TypeError, /^target must be/);
    expect(() => on(emitter)).to.throw(TypeError, /^event must be/);
    expect(() => on(emitter, 'tick', { capacity: -1 })).to.throw(TypeError, /^capacity must be/);
    expect(() => on(emitter, 'tick', 5)).to.throw(TypeError, /^options must be/);
  });
});
