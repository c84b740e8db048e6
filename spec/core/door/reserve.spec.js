import { promiseOf, reserve, startReserved } from '../../../lib/core/lowlevel.ts';
import { expect, failure, formatTree, log, LONG } from '../../support/index.js';

describe('a reserved task', () => {
  const work = () => log.push('started');

  it('says that it waits for its turn', () => {
    expect(formatTree(promiseOf(reserve()))).to.include('waiting for its turn');
  });

  it('keeps a limit that was set on its promise, and takes its other options', () => {
    const task = reserve();
    promiseOf(task).timeout(LONG);
    startReserved(task, () => log.push(task.timeLeft() > 1000), [], { timeout: 1000, label: 'upload' });
    expect([promiseOf(task).label(), log]).to.eql(['upload', [true]]);
  });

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
