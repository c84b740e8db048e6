import { CPromise, expect, failure, idle, limiter, LONG, sinon, sleep, untilCanceled } from '../../support/index.js';

const fakeTimers = () => sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'Date'] });

/** A task with a limit of `ms`, and what reads the time that it has left. */
function limited(ms) {
  let timeLeft;
  const task = CPromise.from(scope => (({ timeLeft } = scope), untilCanceled()), { timeout: ms });
  return { task, timeLeft };
}

describe('a duration', () => {
  // Sinon cannot stub a global that is an accessor, as Deno's timers are.
  const real = { setTimeout, clearTimeout };
  afterEach(() => {
    sinon.restore();
    Object.assign(globalThis, real);
  });

  describe('does not follow a step of the wall clock', () => {
    const stepBy = ms => sinon.stub(Date, 'now').returns(new Date().getTime() + ms);

    it('in the time that is left, also across a pause', async () => {
      const { task, timeLeft } = limited(LONG);
      stepBy(LONG);
      task.pause();
      task.resume();
      expect(timeLeft()).to.be.within(LONG / 2, LONG);
      await task.cancelAndWait();
    });

    it('in a rate, when it steps ahead', async () => {
      const run = limiter({ rate: 1, per: LONG });
      await run(1);
      stepBy(2 * LONG);
      const second = run(2);
      expect(run.queued).to.equal(1);
      await second.cancelAndWait();
    });

    it('in a rate, when it stands still', async () => {
      stepBy(0);
      const run = limiter({ rate: 1, per: 5 });
      expect(await CPromise.all([run(1), run(2)])).to.eql([1, 2]);
    });
  });

  it('is real while only a wrapper has replaced setTimeout', async () => {
    globalThis.setTimeout = sinon.spy(setTimeout);
    const { task, timeLeft } = limited(LONG);
    await sleep(5);
    expect(timeLeft()).to.be.within(LONG / 2, LONG - 1);
    await task.cancelAndWait();
  });

  it('follows a fake clock, also through a spy', async () => {
    const clock = fakeTimers();
    const faked = setTimeout;
    globalThis.setTimeout = Object.assign((...args) => faked(...args), { mock: {} });
    const { task, timeLeft } = limited(100);
    clock.tick(30);
    expect(timeLeft()).to.equal(70);
    await task.cancelAndWait();
  });

  it('follows Date under fake timers of another kind', async () => {
    let now = 0;
    sinon.stub(Date, 'now').callsFake(() => now);
    globalThis.setTimeout = () => 0;
    const { task, timeLeft } = limited(100);
    now = 30;
    expect(timeLeft()).to.equal(70);
    await task.cancelAndWait();
  });

  it('stays on the clock that it began on, and is cleared there', async () => {
    const cleared = (globalThis.clearTimeout = sinon.spy(clearTimeout));
    const early = limited(LONG);
    const clock = fakeTimers();
    const late = limited(LONG);
    clock.tick(LONG - 1);
    expect([early.timeLeft() > LONG / 2, late.timeLeft()]).to.eql([true, 1]);
    early.task.cancel();
    expect(cleared.callCount).to.equal(1);
    clock.restore();
    late.task.cancel();
    expect(clock.countTimers()).to.equal(0);
    await Promise.all([early.task, late.task].map(failure));
  });

  it("of a limiter's rate begins anew with each fake clock", async () => {
    const run = limiter({ rate: 1, per: LONG });
    for (let test = 0; test < 2; test++) {
      const clock = fakeTimers();
      const job = run(1);
      await idle();
      clock.restore();
      expect(job.state).to.equal('fulfilled');
    }
  });
});
