import { hasTurnDue } from '../../../lib/platform/react/turn-due.ts';
import { CPromise, expect, finish, sleeper, tick, untilCanceled, useFakeClock } from '../../support/index.js';

describe('whether a canceled tree has a turn due', () => {
  useFakeClock();

  const trees = {
    'the task itself': () =>
      CPromise.from(function* () {
        yield untilCanceled();
      }),
    'work that it waits for and does not own': () => CPromise.from(CPromise.from(sleeper('source')), {}),
    'an input of a combinator': () => CPromise.all([untilCanceled()]),
    'a child beside a shield that waits': () =>
      CPromise.from(function* () {
        CPromise.from(sleeper('child'));
        yield CPromise.shield(CPromise.delay(10));
      }),
  };
  for (const [name, start] of Object.entries(trees)) {
    it(`holds for ${name}, until that has had its turn`, async () => {
      const task = start();
      await tick();
      const stopped = task.cancelAndWait();
      expect(hasTurnDue(task)).to.equal(true);
      await tick();
      expect(hasTurnDue(task)).to.equal(false);
      await finish(stopped);
    });
  }

  it('does not count live work that it waits for', () => {
    const source = CPromise.from(function* () {
      yield;
    });
    expect(hasTurnDue(source.then())).to.equal(false);
  });
});
