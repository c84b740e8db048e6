import { unwind } from '../../../lib/core/lowlevel.ts';
import { CPromise, expect, idle, log, never, untilCanceled } from '../../support/index.js';

/** Waits for ever, and at a cancel takes `steps` shielded steps before it logs `name`. */
const cleaningUp = (name, steps = 1) =>
  function* () {
    try {
      yield untilCanceled();
    } finally {
      yield CPromise.shield(function* () {
        for (let step = 0; step < steps; step++) yield;
      });
      log.push(name);
    }
  };

describe('unwinding on the spot', () => {
  it('ends a task that has succeeded, with its daemons and defers, and gives no turn to a child that moves up', async () => {
    const task = CPromise.from(function* () {
      this.defer(function* () {
        yield;
        log.push('defer');
      });
      this.spawn(cleaningUp('daemon'), { daemon: true });
      CPromise.from(function* () {
        yield;
        log.push('moved up');
      });
    });
    unwind(task);
    expect([task.state, log]).to.eql(['fulfilled', ['daemon', 'defer']]);
    await idle();
    expect(log.at(-1)).to.equal('moved up');
  });

  it('ends the children of a canceled task that it never yielded', () => {
    const task = CPromise.from(function* () {
      CPromise.from(cleaningUp('child'));
      CPromise.shield(function* () {
        yield;
        log.push('shield');
      });
      yield never();
    });
    task.cancel();
    unwind(task);
    expect(task.state).to.equal('rejected');
    expect(log).to.have.members(['child', 'shield']);
  });

  it('has more turns for a task with more defers', () => {
    const task = CPromise.from(function* () {
      for (let count = 0; count < 200; count++) this.defer(() => CPromise.resolve().then(() => log.push(count)));
      yield never();
    });
    task.cancel();
    unwind(task);
    expect([task.state, log.length]).to.eql(['rejected', 200]);
  });

  it('leaves a cleanup of very many steps to the run queue', async () => {
    const task = CPromise.from(cleaningUp('long', 1000));
    task.cancel();
    unwind(task);
    expect(log).to.eql([]);
    await task.cancelAndWait();
    expect(log).to.eql(['long']);
  });
});
