import * as changes from '../../../lib/core/state/flags.ts';
import { expect } from '../../support/index.js';

const { Flag } = changes;

describe('a change of state', () => {
  it('leaves the flags that it is not about', () => {
    const task = { flags: Flag.Task | Flag.Running | Flag.Spawned };
    changes.markCanceled(task);
    changes.markEnded(task);
    expect(task.flags).to.equal(Flag.Task | Flag.Spawned | Flag.Canceled | Flag.Ended);
  });

  for (const [name, state, flags] of [
    ['markCanceled', 'decided', Flag.Decided],
    ['markCancelThrown', 'not canceled', Flag.Task],
    ['markFulfilled', 'still at work', 0],
    ['markFulfilled', 'failed', Flag.Ended | Flag.Failed],
    ['markRejected', 'fulfilled', Flag.Ended | Flag.Fulfilled],
    ['markQueued', 'running', Flag.Running],
    ['markCancelThrown', 'committed', Flag.Task | Flag.Canceled | Flag.Committed],
    ['markCommitted', 'no task', Flag.Link],
    ['markCommitted', 'unwinding', Flag.Task | Flag.CancelThrown],
    ['markUncommitted', 'settled', Flag.Fulfilled],
    ['markFailed', 'settled', Flag.Fulfilled],
    ['markEnded', 'ended', Flag.Ended],
    ['markDecided', 'settled', Flag.Rejected],
    ['markNativeSteps', 'no task', Flag.Link],
    ['markForeignRejection', 'no stand-in', Flag.Task],
    ['markClaimed', 'still at work', Flag.Failed],
    ['markRunning', 'queued', Flag.Queued],
    ['markSuspended', 'not running', 0],
    ['markBridged', 'canceled', Flag.Task | Flag.Running | Flag.Canceled],
    ['markUnbridged', 'not bridged', Flag.Task],
    ['markCleaningUp', 'still at work', Flag.Task],
    ['markDequeued', 'not queued', 0],
    ['markInputFailed', 'queued', Flag.Queued],
    ['markInputSucceeded', 'queued', Flag.Queued],
    ['markLive', 'ended', Flag.Ended],
    ['markLeft', 'no live waiter', Flag.Left],
    ['markLeaving', 'no live waiter', Flag.Left],
    ['markWakeUpArranged', 'not leaving', 0],
    ['markJoined', 'joined', Flag.Joined],
    ['markPaused', 'canceled', Flag.Canceled],
  ]) {
    it(`refuses ${name} for a node that is ${state}`, () => {
      const node = { flags };
      expect(() => changes[name](node)).to.throw('No such change');
      expect(node).to.eql({ flags });
    });
  }
});
