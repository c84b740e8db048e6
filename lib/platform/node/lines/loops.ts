// A cancel does not stop a `for await`, or a library that iterates. A process must not outlive its task all the same.
import { noop } from '../../../base/host/globals.js';
import { moveUnder, promiseOf, stopOf } from '../../../core/lowlevel.js';
import { type CanceledError, CPromise, type Stream } from '../../../index.js';

/** An iterator that a canceled task leaves gives that cancel, and not an end that would look complete. */
function leaveAtOnce(iterator: AsyncIterator<unknown>, reason: CanceledError): void {
  CPromise.from(({ cancel }) => (cancel(reason), iterator.return!())).canceled(noop);
}

/**
 * Has each loop over `stream` leave it when its task is canceled or fails, and that task wait for this. After an
 * `await` no task is running, and the one that is running now counts. Gives what to call when the stream has ended.
 */
export function stopLoopsWithTask(stream: Stream<unknown>, label: string): () => void {
  const maker = CPromise.current();
  const open = stream[Symbol.asyncIterator];
  let unties: (() => void)[] | undefined = [];

  function tie(iterator: AsyncIterator<unknown>): CPromise<void> {
    return CPromise.from(
      scope => {
        scope.defer(() => scope.isCanceled && iterator.return!());
        return new CPromise<void>(resolve => unties!.push(resolve));
      },
      { label },
    );
  }

  stream[Symbol.asyncIterator] = () => {
    const iterator = open();
    if (!unties) return iterator;
    if (CPromise.current()) tie(iterator);
    else if (maker && stopOf(maker)) leaveAtOnce(iterator, stopOf(maker)!);
    else if (maker && promiseOf(maker).isPending) moveUnder(maker, tie(iterator));
    return iterator;
  };
  return () => {
    unties?.forEach(untie => untie());
    unties = undefined;
  };
}
