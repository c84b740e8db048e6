import { expect } from '../../support/index.js';
import { startScript } from '../../support/process.js';

// As hardening tools leave them. An inherited member that is frozen cannot be overridden by an assignment.
const FREEZE = `for (const Class of [Error, TypeError, AggregateError, Object, Function, Promise, Array])
  Object.freeze(Object.freeze(Class).prototype);`;

describe('where the built-in classes are frozen', () => {
  it('each entry loads, and each of its errors has its name and its message', async () => {
    const { result } = startScript(`
      await import('react');
      ${FREEZE}
      const { CPromise, channel, limiter } = await import('cpromise');
      const { exec } = await import('cpromise/node');
      const { PCancelable } = await import('cpromise/compat');
      const { CancelToken } = await import('cpromise/token');
      await Promise.all(['fetch', 'react', 'testing'].map(entry => import('cpromise/' + entry)));

      const [loser, closed, wrapper] = [CPromise.delay(60000), channel(), new PCancelable(() => {})];
      const full = limiter({ maxQueued: 0 });
      CPromise.race([loser, 1]);
      closed.close();
      full.pause();
      wrapper.cancel('wrapper');
      const outcomes = await Promise.allSettled([
        CPromise.delay(60000).timeout(1),
        closed.receive(),
        full(1),
        exec('false'),
        wrapper,
        CPromise.try(() => CancelToken.canceled.throwIfSignaled()),
        CPromise.delay(1).then(() => loser),
      ]);
      for (const { reason } of outcomes) console.log(String(reason));`);
    const { stdout, stderr } = await result;
    expect([stderr, ...stdout.trim().split('\n')]).to.eql([
      '',
      'TimeoutError: timeout',
      'ChannelClosedError: The channel is closed',
      "QueueFullError: The limiter's queue is full (maxQueued is 0)",
      'ExecError: false exited with code 1',
      'CancelError: wrapper',
      'CancelError: Operation was canceled',
      'CanceledError: canceled',
    ]);
  });
});
