import { promiseOf, reserve, startReserved } from '../../../lib/core/lowlevel.ts';
import { expect, failure, log } from '../../support/index.js';

describe('a reserved task', () => {
  const work = () => log.push('started');

  it('does not start once it is canceled', async () => {
    const task = reserve();
    task.cancel('early');
    startReserved(task, work, [], {});
    expect([(await failure(promiseOf(task))).message, log]).to.eql(['early', []]);
  });

  it('does not start with a signal that has aborted while it waited', async () => {
    const task = reserve();
    startReserved(task, work, [], { signal: AbortSignal.abort('gone') });
    expect([(await failure(promiseOf(task))).message, log]).to.eql(['gone', []]);
  });
});
