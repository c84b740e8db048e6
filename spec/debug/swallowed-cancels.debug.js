/* eslint-disable no-empty -- the mistake that is looked for */
import { cancelAtEveryStep } from '../../lib/testing/index.ts';
import {
  cancelSoon,
  CanceledError,
  CPromise,
  currentScope,
  expect,
  expectQuiet,
  expectWarning,
  here,
  idle,
  limiter,
  LONG,
  never,
  untilCanceled,
  take,
  wait,
  warnings,
} from './support.js';

describe('debug: a catch that swallows the cancel', () => {
  it('is named once, at the yield* that the cancel was thrown at', async () => {
    const [line, helper] = [
      here(2),
      function* () {
        yield* CPromise.delay(LONG);
      },
    ];
    for (let round = 0; round < 2; round++) {
      await cancelSoon(function* () {
        try {
          yield* helper();
        } catch {
          yield* CPromise.shield(() => {});
        }
      });
    }
    expectWarning(line, 'throwIfCanceled');
  });

  it('is named though isCanceled was read before the cancel', async () => {
    await cancelSoon(function* ({ isCanceled }) {
      try {
        if (!isCanceled) yield never();
      } catch {}
    });
    expectWarning('throwIfCanceled');
  });

  it('is named by the text of its function where no line of the user started it', async () => {
    const controller = new AbortController();
    setImmediate(
      CPromise.from,
      function* () {
        try {
          yield never('this one');
        } catch {}
      },
      { signal: controller.signal },
    );
    await idle();
    controller.abort();
    await idle();
    expectWarning("in the work (function* () { try { yield never('this one');");
  });

  it('is not named if it rethrows, or has asked for the cancel', async () => {
    for (const handle of [
      () => currentScope().throwIfCanceled(),
      error => CanceledError.rethrow(error),
      () => currentScope().isCanceled,
      () => currentScope().signal.aborted,
    ]) {
      await cancelSoon(function* () {
        try {
          yield never();
        } catch (error) {
          handle(error);
        }
      });
    }
    expectQuiet();
  });

  it('is not seen in the timeout of a child, a commit, a cancel of its own or a job in a queue', async () => {
    await CPromise.from(function* () {
      try {
        yield CPromise.delay(LONG).timeout(1);
      } catch {}
    });
    await CPromise.from(
      function* () {
        return yield CPromise.commit(() => CPromise.delay(20));
      },
      { timeout: 1 },
    );
    await CPromise.from(function* () {
      this.cancel();
    }).canceled();
    const run = limiter({ concurrency: 1 });
    await cancelSoon(() => CPromise.all([run(untilCanceled), run(untilCanceled)]));
    expectQuiet();
  });

  it('gets only the usual warning, and that once, if the task yields again', async () => {
    function* stubborn() {
      for (;;)
        try {
          yield never();
        } catch {}
    }
    await cancelSoon(stubborn);
    await cancelSoon(stubborn);
    expect(take(warnings).join()).to.match(/^cpromise: task "stubborn" yielded again[^\n]*shield\(work\)\.$/);
  });

  it('changes no result of cancelAtEveryStep, and is still looked for during and after that', async () => {
    const [line, step] = [
      here(3),
      function* () {
        try {
          yield* wait(1);
        } catch {}
      },
    ];
    expect(await cancelAtEveryStep(step, () => {})).to.equal(1);
    await idle();
    expectWarning(line);
    await cancelSoon(function* () {
      try {
        yield* wait(never());
      } catch {}
    });
    expectWarning('throwIfCanceled');
  });
});
