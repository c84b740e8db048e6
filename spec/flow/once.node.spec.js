import { EventEmitter, getEventListeners } from 'node:events';
import { boom, CPromise, expect, failure, once } from '../support/index.js';

describe('once', () => {
  let emitter;
  beforeEach(() => (emitter = new EventEmitter()));
  afterEach(() => expect(emitter.eventNames()).to.eql([]));

  it("gives an emitter's arguments", async () => {
    const event = Symbol('ready');
    const ready = once(emitter, event);
    emitter.emit(event, 1, 2);
    expect(await ready).to.eql([1, 2]);
  });

  it('rejects at an error event, unless it waits for that', async () => {
    const [ready, error] = [once(emitter, 'ready'), once(emitter, 'error')];
    emitter.emit('error', boom);
    expect([await failure(ready), await error]).to.eql([boom, [boom]]);
  });

  it("gives a target's event, and leaves no listener when it wins or loses", async () => {
    const [target, event] = [new EventTarget(), new Event('ready')];
    const race = CPromise.race([once(target, 'ready'), once(target, 'other'), once(emitter, 'ready')]);
    target.dispatchEvent(event);
    expect(await race).to.equal(event);
    expect(['ready', 'other'].flatMap(name => getEventListeners(target, name))).to.eql([]);
  });

  it('refuses bad input by name', () => {
    expect(() => once(undefined, 'ready')).to.throw(TypeError, 'target must be an EventTarget or an EventEmitter');
    expect(() => once(emitter)).to.throw(TypeError, 'event must be');
  });
});
