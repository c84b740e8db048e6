import { AsyncLocalStorage, AsyncResource, createHook } from 'node:async_hooks';
import { CPromise, expect, idle, log, take, task as defineTask, untilCanceled } from '../../support/index.js';

describe('AsyncLocalStorage', () => {
  const storage = new AsyncLocalStorage();
  after(() => storage.disable());

  it('is kept by each task and handler, whoever wakes or cancels it', async () => {
    const gate = CPromise.withResolvers();
    const start = id => {
      const note = place => () => log.push(`${place} ${storage.getStore() === id}`);
      return storage.run(id, () =>
        CPromise.from(function* () {
          this.onCancel(note('onCancel'));
          this.signal.addEventListener('abort', note('abort'));
          this.defer(note('defer'));
          yield this.use(() => gate.promise, note('release'));
          note('step')();
          yield gate.promise.then(note('then'));
          yield Promise.resolve();
          try {
            yield function* () {
              try {
                yield untilCanceled();
              } finally {
                note('child')();
              }
            };
          } finally {
            note('finally')();
          }
        }).finally(note('link')),
      );
    };
    const tasks = [start('a'), start('b')];
    storage.run('waker', gate.resolve);
    await idle();
    await storage.run('canceler', () => Promise.all(tasks.map(task => task.cancelAndWait())));
    expect(log).to.have.length(18);
    expect(log.filter(entry => !entry.endsWith('true'))).to.eql([]);
  });

  describe('with a store that a child enters', () => {
    const enter = () => {
      storage.enterWith('child');
      log.push(storage.getStore());
    };
    const bodies = {
      'in its first step': function* () {
        enter();
        yield Promise.resolve();
      },
      'after a native promise': function* () {
        yield Promise.resolve();
        enter();
      },
      'after a CPromise': function* () {
        yield CPromise.delay(1);
        enter();
      },
    };
    const starts = {
      'a yielded function': body => body,
      'a yielded generator': body => body(),
      from: body => CPromise.from(body),
      'from a generator': body => CPromise.from(body()),
      promisify: body => CPromise.promisify(body)(),
      task: body => defineTask(body)(),
      'task, of a wrapper that enters it': () => defineTask(new Proxy(function* () {}, { apply: enter }))(),
      spawn: body => CPromise.current().spawn(body),
      'a pool': body => CPromise.all([1], { mapper: body }),
      'a plain function': () => CPromise.from(enter),
      'an async function': () => CPromise.from(async () => enter()),
    };

    for (const [name, start] of Object.entries(starts)) {
      it(`is kept by its parent and its siblings: ${name}`, async () => {
        for (const [when, body] of Object.entries(bodies)) {
          const seen = [];
          const note = () => seen.push(storage.getStore());
          await storage.run('outer', () =>
            CPromise.from(function* () {
              yield;
              const child = start(body);
              note();
              yield child;
              note();
              yield function* () {
                yield;
                note();
              };
            }),
          );
          expect([...take(log), ...seen], when).to.eql(['child', 'outer', 'outer', 'outer']);
        }
      });
    }
  });

  it('reaches a yielded child from a store that its parent has just entered', async () => {
    const task = CPromise.from(function* () {
      yield Promise.resolve();
      storage.enterWith('parent');
      return yield function* () {
        yield CPromise.delay(1);
        return storage.getStore();
      };
    });
    expect(await task).to.equal('parent');
  });

  it('is kept from a child however many thenables and inputs have been started before', async () => {
    for (let count = 0; count < 500; count++) await CPromise.all([{ then: resolve => resolve() }, () => {}]);
    const seen = storage.run('outer', () => (CPromise.from(() => storage.enterWith('child')), storage.getStore()));
    expect(seen).to.equal('outer');
  });

  it('is in a defer and a release what it was where they were asked for', async () => {
    const note = () => log.push(storage.getStore());
    await storage.run('task', () =>
      CPromise.from(function* ({ defer, use }) {
        storage.run('defer', () => defer(note));
        yield storage.run('use', () => use(() => Promise.resolve(), note));
      }),
    );
    expect(log).to.eql(['use', 'defer']);
  });
});

describe('the async context of a task', () => {
  it("tells Jest's search for open handles that it keeps nothing alive", async () => {
    const resources = [];
    const hook = createHook({ init: (id, type, trigger, resource) => type === 'CPromise' && resources.push(resource) });
    hook.enable();
    const task = CPromise.from(function* () {
      yield untilCanceled();
    });
    hook.disable();
    expect(resources.map(resource => resource.hasRef())).to.eql([false]);
    await task.cancelAndWait();
  });

  it('has the resource that started it as its trigger', () => {
    const triggers = [];
    const hook = createHook({ init: (id, type, trigger) => type === 'CPromise' && triggers.push(trigger) }).enable();
    const starter = new AsyncResource('starter');
    starter.runInAsyncScope(() => CPromise.from(function* () {}));
    hook.disable();
    expect(triggers).to.eql([starter.asyncId()]);
  });
});
