import Original, { CancelError as OriginalError } from 'p-cancelable';
import * as compat from '../../lib/compat/index.ts';
import { describeBoth } from '../support/both.js';
import { boom, CPromise, expect, failure, idle, log, never, sleeper } from '../support/index.js';
import { unhandledDuring } from '../support/unhandled.js';

describeBoth(
  'p-cancelable',
  { PCancelable: Original, CancelError: OriginalError },
  compat,
  ({ PCancelable, CancelError }, pick) => {
    const pending = (handler = () => log.push('told')) =>
      new PCancelable((resolve, reject, onCancel) => onCancel(handler));

    it('is a promise', async () => {
      const promise = new PCancelable(resolve => resolve(1));
      promise.cancel();
      expect(promise).to.be.instanceOf(Promise).and.include({ isCanceled: false });
      expect(await promise.then(n => n + 1).finally(() => log.push('finally'))).to.equal(2);
      expect(
        await new PCancelable(() => {
          throw boom;
        }).catch(error => error),
      ).to.equal(boom);
      expect(log).to.eql(['finally']);
    });

    it('calls each handler once, and rejects with a CancelError', async () => {
      const promise = new PCancelable((resolve, reject, onCancel) => {
        onCancel(() => log.push(1));
        onCancel(() => resolve(log.push(2)));
      });
      promise.cancel('why');
      promise.cancel();
      expect([log, promise.isCanceled]).to.eql([[1, 2], true]);
      expect(await failure(promise))
        .to.be.instanceOf(CancelError)
        .and.include({ name: 'CancelError', message: 'why', isCanceled: true });
      expect(new CancelError().message).to.equal('Promise was canceled');
    });

    it("rejects with a handler's error", async () => {
      const promise = pending(() => {
        throw boom;
      });
      promise.cancel();
      expect(await failure(promise)).to.equal(boom);
    });

    it('leaves the outcome to the executor with shouldReject = false', async () => {
      const promise = new PCancelable((resolve, reject, onCancel) => {
        onCancel.shouldReject = false;
        onCancel(() => setTimeout(resolve, 1, 'partial'));
      });
      promise.cancel();
      expect([await promise, promise.isCanceled]).to.eql(['partial', true]);
    });

    it('refuses a late handler', async () => {
      const onCancel = await new PCancelable((resolve, reject, onCancel) => resolve(onCancel));
      for (const handler of [() => {}, undefined])
        expect(() => onCancel(handler)).to.throw('The `onCancel` handler was attached after the promise resolved.');
    });

    it('has a default message for a cancel with no reason', async () => {
      const promise = new PCancelable(() => {});
      promise.cancel();
      expect((await failure(promise)).message).to.equal('Promise was canceled');
    });

    it('fn() adds onCancel to the arguments', async () => {
      const call = PCancelable.fn(async (value, onCancel) => (onCancel(() => log.push('told')), value));
      expect(await call(1)).to.equal(1);
      const second = call(never());
      second.cancel();
      await failure(second);
      expect(log).to.eql(['told']);
    });

    it('is stopped by a task that yields it', async () => {
      const promise = pending();
      await CPromise.from(function* () {
        yield promise;
      }).cancelAndWait();
      expect([log, promise.isCanceled]).to.eql([['told'], true]);
    });

    it('differs: handlers get the reason, and an unhandled cancel is quiet', async () => {
      const unhandled = await unhandledDuring(() => pending(reason => log.push(reason)).cancel('why'));
      expect([log, unhandled.length]).to.eql(pick([[undefined], 1], [['why'], 0]));
    });

    it('differs: then() can be canceled, and there are two more statics', async () => {
      const source = pending(reason => log.push(reason));
      const link = source.then().catch(error => error instanceof CancelError && error.message);
      link.cancel?.('why');
      expect([log, source.isCanceled, link.isCanceled]).to.eql(pick([[], false, undefined], [['why'], true, true]));
      expect(await CPromise.race([link, idle()])).to.equal(pick(undefined, 'why'));
      expect([PCancelable.CancelError, typeof PCancelable.fromPromise]).to.eql(
        pick([undefined, 'undefined'], [CancelError, 'function']),
      );
    });
  },
);

describe('PCancelable.fromPromise', () => {
  it('follows a promise, and passes a cancel on', async () => {
    expect(await compat.PCancelable.fromPromise(Promise.resolve(1))).to.equal(1);
    const wrapper = compat.PCancelable.fromPromise(CPromise.from(sleeper('stopped')));
    wrapper.cancel(boom);
    expect(await failure(wrapper)).to.include({ message: 'boom', cause: boom });
    expect(log).to.eql(['stopped']);
  });
});
