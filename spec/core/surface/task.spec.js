import {
  boom,
  CPromise,
  currentScope,
  expect,
  finish,
  formatTree,
  log,
  LONG,
  rejection,
  sleep,
  sleeper,
  task,
  taskTrace,
  tick,
  useFakeClock,
  wait,
} from '../../support/index.js';

describe('task', () => {
  useFakeClock();

  const KINDS = {
    'a generator function': body =>
      function* (...args) {
        return body.apply(this, args);
      },
    'an async function': body =>
      async function (...args) {
        return body.apply(this, args);
      },
    'a plain function': body => body,
  };

  for (const [kind, wrap] of Object.entries(KINDS)) {
    describe(`of ${kind}`, () => {
      it('passes the arguments and the this of its caller, and nothing else', async () => {
        const echo = task(
          wrap(function (...args) {
            return [this, args];
          }),
        );
        const api = { echo };
        expect(await echo(1, 2)).to.eql([undefined, [1, 2]]);
        expect(await api.echo()).to.eql([api, []]);
        expect(await echo.call(null)).to.eql([null, []]);
      });

      it('runs each call at once, with a scope of its own', async () => {
        const note = task(wrap(() => void log.push(currentScope())));
        const calls = [note(), note()];
        expect(new Set(log).size).to.equal(2);
        await CPromise.all(calls);
      });

      it('turns a throw into a rejection', async () => {
        const fail = task(
          wrap(() => {
            throw boom;
          }),
        );
        expect(await rejection(fail())).to.equal(boom);
      });

      it('stops with the task that called it, and aborts its signal, also as a member of a module', async () => {
        const api = Object.freeze({ get: task(wrap(() => (log.push(currentScope().signal), CPromise.delay(LONG)))) });
        await CPromise.from(function* () {
          api.get();
          yield CPromise.delay(LONG);
        }).cancelAndWait();
        expect(log[0].aborted).to.equal(true);
      });
    });
  }

  it('keeps the name and the length, and shows under that name', async () => {
    const load = task(function* load(id, limit = 10) {
      yield CPromise.delay(id + limit);
      throw new Error('gone');
    });
    const call = load(1);
    expect([load.name, load.length, task(() => {}).name]).to.eql(['load', 1, '']);
    expect(formatTree(call)).to.match(/^load /);
    expect(taskTrace(await rejection(call))).to.eql(['load']);
  });

  it('gives a default parameter the scope of the call', async () => {
    const call = task(function* ({ onCancel } = currentScope()) {
      onCancel(() => log.push('told'));
      yield CPromise.delay(LONG);
    })();
    await call.cancelAndWait();
    expect(log).to.eql(['told']);
  });

  it('rejects with what a default parameter throws, and stops what an earlier one has started', async () => {
    const fail = () => {
      throw boom;
    };
    let started;
    const call = task(function* (first = (started = CPromise.delay(LONG)), second = fail()) {
      log.push('ran', first, second);
    })();
    expect(currentScope).to.throw(TypeError);
    expect(await rejection(call)).to.equal(boom);
    expect([started.isCanceled, log]).to.eql([true, []]);
  });

  it('follows what a function gives that only looks like a generator function', async () => {
    function* steps() {}
    const answer = () => Promise.resolve('answer');
    const lookalikes = [
      new Proxy(steps, { apply: answer }),
      Object.assign(
        Object.setPrototypeOf(() => answer(), Object.getPrototypeOf(steps)),
        { toString: () => String(steps) },
      ),
    ];
    for (const each of lookalikes) expect(await task(each)()).to.equal('answer');
  });

  it('runs a generator method, and a generator function that is bound', async () => {
    const object = {
      *add(n) {
        return (yield* wait(Promise.resolve(n))) + this.base;
      },
      base: 1,
    };
    expect([await task(object.add).call(object, 1), await task(object.add.bind(object, 2))()]).to.eql([2, 3]);
  });

  it('counts the timeout from each call, and the first step sees it', async () => {
    const options = { timeout: 100, label: 'limited' };
    const slow = task(function* () {
      log.push(currentScope().timeLeft());
      yield sleeper('stopped');
    }, options);
    options.timeout = 1;
    const first = slow();
    first.catch(() => {});
    await tick(60);
    const second = slow();
    await tick(60);
    expect([first.state, second.state, second.label()]).to.eql(['rejected', 'pending', 'limited']);
    expect((await rejection(second)).ms).to.equal(100);
    expect(log).to.eql([100, 100, 'stopped', 'stopped']);
  });

  it('gives each call its grace', async () => {
    const save = task(
      function* () {
        currentScope().defer(() => log.push('released'));
        yield* wait(sleep(50).then(() => log.push('written')));
      },
      { grace: 60 },
    );
    for (let round = 0; round < 2; round++) await finish(save().cancelAndWait());
    expect(log).to.eql(['written', 'released', 'written', 'released']);
  });

  it('passes a commit on through its timeout, and through retry', async () => {
    const pay = task(() => CPromise.commit(() => CPromise.delay(50, log.push('paid'))), { timeout: 10 });
    expect(await finish(CPromise.retry(pay, { timeout: 5 }))).to.equal(1);
    expect(log).to.eql(['paid']);
  });

  it('holds its timeout in a pause of its caller', async () => {
    const step = task(() => CPromise.delay(10, 'done'), { timeout: 20 });
    const caller = CPromise.from(() => step());
    caller.pause();
    await tick(100);
    caller.resume();
    expect(await finish(caller)).to.equal('done');
  });

  it('refuses bad input by name when it is defined', () => {
    const fn = () => {};
    expect(() => task()).to.throw(TypeError, /^fn must be a function/);
    expect(() => task(async function* () {})).to.throw(TypeError, /^fn must be a function\* with yield/);
    expect(() => task(fn, 100)).to.throw(TypeError, /^options must be/);
    expect(() => task(fn, { timeout: null })).to.throw(TypeError, /^timeout must be/);
    expect(() => task(fn, { grace: -1 })).to.throw(TypeError, /^grace must be/);
    expect(() => task(fn, { label: 1 })).to.throw(TypeError, /^label must be/);
    expect(() => task(fn, { signal: new AbortController().signal })).to.throw(TypeError, /^signal must be left out/);
  });
});
