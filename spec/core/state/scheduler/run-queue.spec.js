import { boom, CPromise, expect, failure, idle, log, LONG, sinon, TimeoutError } from '../../../support/index.js';

describe('the scheduler', () => {
  const loops = {
    'bare yields': function* () {
      for (;;) yield;
    },
    'settled native promises': function* () {
      for (;;) yield Promise.resolve();
    },
    'child generators': function* () {
      for (;;) yield function* () {};
    },
    'endless recursion': function* down() {
      yield down();
    },
    'a chain': function again() {
      return CPromise.resolve().then(again);
    },
  };
  for (const [name, loop] of Object.entries(loops)) {
    it(`lets a timer stop a loop of ${name}`, async () => {
      expect(await failure(CPromise.from(loop).timeout(10))).to.be.instanceOf(TimeoutError);
    });
  }

  it('lets a timer stop a loop of defers', async () => {
    let isOver = false;
    setTimeout(() => (isOver = true), 10);
    await CPromise.from(({ defer }) => {
      const again = () => isOver || defer(again);
      again();
    });
    expect(isOver).to.equal(true);
  });

  it('lets native microtasks run within a slice', async () => {
    const previous = CPromise.configure({ sliceMs: Infinity });
    let isReady = false;
    const waiting = CPromise.from(function* () {
      while (!isReady) yield;
    });
    Promise.resolve().then(() => (isReady = true));
    await waiting;
    expect(CPromise.configure(previous).sliceMs).to.equal(Infinity);
  });

  it('looks at the clock at each bare yield', async () => {
    const previous = CPromise.configure({ sliceMs: 2 });
    await CPromise.from(function* () {
      for (let step = 0; step < 1000; step++) yield 1;
      setTimeout(this.cancel, 0);
      for (;;) {
        for (const start = performance.now(); performance.now() - start < 5;);
        log.push('slow step');
        yield;
      }
    }).canceled();
    CPromise.configure(previous);
    expect(log.length).to.be.below(6);
  });

  it('makes headway with a slice of 0', async () => {
    const previous = CPromise.configure({ sliceMs: 0 });
    const result = await CPromise.from(function* () {
      return (
        (yield 1) +
        (yield Promise.resolve(2)) +
        (yield function* () {
          return yield 3;
        })
      );
    });
    CPromise.configure(previous);
    expect(result).to.equal(6);
  });

  it('is not stalled by fake timers', async () => {
    const fake = sinon.useFakeTimers();
    try {
      expect(
        await CPromise.from(function* () {
          for (let step = 0; step < 30_000; step++) yield;
          return 'done';
        }),
      ).to.equal('done');
    } finally {
      fake.restore();
    }
  });
});

describe('depth', () => {
  const DEPTH = 30_000;

  it('costs no stack when tasks return, fail or are canceled', async () => {
    let cleaned = 0;
    function* down(depth, bottom) {
      try {
        return yield depth ? down(depth - 1, bottom) : bottom;
      } finally {
        cleaned++;
      }
    }
    expect(await CPromise.from(down(DEPTH, 'bottom'))).to.equal('bottom');
    expect(
      await failure(
        CPromise.from(
          down(DEPTH, function* () {
            throw boom;
          }),
        ),
      ),
    ).to.equal(boom);
    const task = CPromise.from(
      down(DEPTH, function* () {
        yield;
        task.pause();
        task.cancel();
        yield;
      }),
    );
    await failure(task);
    expect(cleaned).to.equal(3 * (DEPTH + 1));
  });

  it('costs no stack in a chain, owned and awaited or not', async () => {
    const build = source => {
      for (let link = 0; link < DEPTH; link++) source = source.then(n => n + 1);
      return source;
    };
    expect(await build(CPromise.resolve(0))).to.equal(DEPTH);
    await build(CPromise.delay(LONG)).cancelAndWait();
    const task = CPromise.from(async () => await build(CPromise.delay(LONG)));
    await idle();
    await task.cancelAndWait();
  });
});
