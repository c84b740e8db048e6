// The one loop that reads a source, and closes it when it is left early.
import type { CPromise, Steps, TaskScope } from '../base/types.js';
import { mark, stopOf } from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import { abandonSource, leaveSource } from './leave.js';
import { openSource } from './open.js';

// While there is room, nothing else would make the loop pass a checkpoint.
const ITEMS_PER_CHECKPOINT = 1024;

/** Where the items of a source go. */
export interface Consumer {
  /** What to wait for, unless there is room for the item of this index. It is asked again after that. */
  lackOfRoom(index: number): CPromise<unknown> | false;
  /** Whether it will take no more items, and is about to cancel the reading. */
  isDoomed?: () => boolean;
  /** Whether it has had enough, and leaves the source as a `break` leaves a `for await`. */
  hasHadEnough?: () => boolean;
  take(item: unknown, index: number): void;
}

/** The body of the task of `scope`: hands the items of `source` to a consumer, as it has room for them. */
export function* readSource(source: unknown, scope: TaskScope, consumer: Consumer): Steps<void> {
  const { lackOfRoom, isDoomed, hasHadEnough, take } = consumer;
  mark(scope, { mayStall: true });
  const reader = openSource(typeof source === 'function' ? source.call(scope, scope) : source, isDoomed);
  if (reader.stop) scope.onCancel(reason => reader.stop!(reason));
  let state: 'open' | 'pulling' | 'done' = 'open';
  let reading: unknown;
  try {
    for (let index = 0; ; index++) {
      for (let room; (room = lackOfRoom(index));) yield room;
      if (isDoomed?.()) yield Core.withResolvers().promise;
      if (hasHadEnough?.()) {
        state = 'done';
        return void (yield reader.leave ? reader.leave() : reader.close());
      }
      if (!reader.isLossless) state = 'pulling';
      reading = reader.next();
      const { done, value } = (reader.isAsync ? yield reading : reading) as IteratorResult<unknown>;
      state = done ? 'done' : 'open';
      if (done) return;
      if (isDoomed?.()) yield Core.withResolvers().promise;
      take(value, index);
      if (index % ITEMS_PER_CHECKPOINT === ITEMS_PER_CHECKPOINT - 1) yield;
    }
  } finally {
    const reason = stopOf(scope);
    if (state === 'open') yield leaveSource(reader, reason);
    else if (state === 'pulling' && reason) abandonSource(scope, reader, reading);
  }
}
