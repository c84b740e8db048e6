import original from 'cancellable';
import * as compat from '../../lib/compat/index.ts';
import { describeBoth } from '../support/both.js';
import { boom, CPromise, expect, failure, idle, log, never } from '../support/index.js';
import { unhandledDuring } from '../support/unhandled.js';

describeBoth('cancellable', original, compat.cancellable, (cancellable, pick) => {
  it('rejects the cancellation with a CancellationError', async () => {
    for (const [given, message] of [
      ['why', 'why'],
      [undefined, 'cancelled'],
    ]) {
      const promise = cancellable(cancellation => cancellation);
      promise.cancel(given);
      expect(await failure(promise))
        .to.be.instanceOf(cancellable.CancellationError)
        .and.include({ name: 'CancellationError', message, cancelled: true });
    }
  });

  it('leaves the outcome to the function', async () => {
    const promise = cancellable(cancellation => cancellation.catch(() => 'partial'));
    promise.cancel();
    expect(await promise).to.equal('partial');
  });

  it('fulfills the cancellation once it has settled, and sets the flag even then', async () => {
    const promise = cancellable(async (...given) => given);
    const [cancellation, cancelled] = await promise;
    await cancellation;
    expect(cancelled()).to.equal(false);
    promise.cancel();
    expect(cancelled()).to.equal(true);
  });

  it('is told by a task that yields it', async () => {
    const promise = cancellable(cancellation => cancellation.catch(error => (log.push(error.cancelled), never())));
    await CPromise.from(function* () {
      yield promise;
    }).cancelAndWait();
    await idle();
    expect(log).to.eql([true]);
  });

  it('differs: an ignored cancellation is no unhandled rejection, and a throw is a rejection', async () => {
    expect(await unhandledDuring(() => cancellable(never).cancel())).to.have.length(pick(1, 0));
    const call = () =>
      void cancellable(() => {
        throw boom;
      }).catch(() => {});
    expect(
      await failure(
        Promise.resolve()
          .then(call)
          .then(() => Promise.reject('returned')),
      ),
    ).to.equal(pick(boom, 'returned'));
  });
});
