import { describe as describeWork } from '../../../lib/core/lowlevel.ts';
import {
  CPromise,
  currentScope,
  expect,
  finish,
  log,
  LONG,
  never,
  take,
  untilCanceled,
  useFakeClock,
  warnings,
} from '../../support/index.js';

describe('the description of work', () => {
  useFakeClock();

  it('says what protects it', async () => {
    const protections = [];
    const note = scope => void protections.push(describeWork(scope).protection);
    await CPromise.from(function* () {
      this.defer(note);
      yield CPromise.all([note, CPromise.commit(note), CPromise.shield(note), CPromise.detach(note)]);
    });
    expect(protections).to.have.members([undefined, 'commit', 'shield', 'detached', 'defer']);
    expect(describeWork(CPromise.withResolvers().promise.atomic()).protection).to.equal('shield');
  });

  it("has its own name, its owner's as the nearest, and what it waits for", async () => {
    let child;
    const owner = CPromise.from(function* checkout() {
      yield (child = CPromise.from(() => CPromise.delay(LONG).label('bank')));
    });
    const { name, nearestName, waitingFor } = describeWork(child);
    expect([name, nearestName(), waitingFor]).to.eql([undefined, 'checkout', 'bank']);
    await owner.cancelAndWait();
  });

  it('looks for the nearest name no further than 7 owners up', () => {
    const nameAt = depth =>
      depth ? void CPromise.from(() => nameAt(depth - 1)) : log.push(describeWork(currentScope()).nearestName());
    for (const depth of [7, 8]) CPromise.from(() => nameAt(depth), { label: 'top' });
    expect(log).to.eql(['top', 'anonymous']);
  });

  it('has the timers that are running', async () => {
    const runningOf = work => Object.entries(describeWork(work).timers).flatMap(([name, timer]) => (timer ? name : []));
    const delay = CPromise.delay(LONG);
    const task = CPromise.from(({ timeout }) => (timeout(LONG), delay), { timeout: LONG });
    expect([runningOf(delay), runningOf(task)]).to.eql([['delay'], ['timeout', 'scopeTimeout']]);
    await task.cancelAndWait();
  });

  it('tells whether it has a signal or a cancel handler', () => {
    const listens = prepare => describeWork(CPromise.from(scope => (prepare(scope), never()))).listensForCancel;
    const prepares = [scope => scope.label('deaf'), scope => scope.signal, scope => scope.onCancel(() => {})];
    expect(prepares.map(listens)).to.eql([false, true, true]);
  });

  it('tells whether the cancel has been thrown in, and whether the generator has been closed since', async () => {
    const stages = [];
    const note = scope => stages.push([describeWork(scope).hasCancelThrown, describeWork(scope).hasBeenClosed]);
    const task = CPromise.from(function* swallowsItsCancel() {
      note(this);
      try {
        yield untilCanceled();
      } catch {
        note(this);
        yield;
      } finally {
        note(this);
      }
    });
    await finish(task.cancelAndWait());
    expect(stages).to.eql([
      [false, false],
      [true, false],
      [true, true],
    ]);
    expect(take(warnings)).to.have.length(1);
  });
});
