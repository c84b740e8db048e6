// Plays a program on a store, and notes what a user could see.
import { channel, CPromise, forEach, taskStore } from '../../../lib/index.ts';
import { sleep } from '../mixed/sleep.js';

const WAITS = {
  'a delay': ms => CPromise.delay(ms),
  'a native promise': (ms, run) => ((run.isInUse = true), sleep(ms).then(() => (run.isInUse = false))),
  'a child': ms => [CPromise.delay(ms).finally(() => {}), CPromise.from(() => CPromise.delay(ms))],
  'a commit': ms => CPromise.commit(CPromise.delay(ms)),
};

/** Starts the program. The record that it gives is complete once no timer is left. */
export function play({ mode, concurrency, hasKeys, options, steps }) {
  const record = { calls: [], runs: [], states: [], mostAtOnce: 0, callsBeforeReset: 0 };

  function* fn({ waitsFor, ms, fails, cleanupMs, hook: [when, action] = [] }, call) {
    const run = { call, scope: this, cleanups: 0, heardCancel: false };
    const at = moment => moment === when && act(action, true);
    record.runs.push(run);
    // A run that has ended still counts while its promise is pending.
    const atOnce = record.runs.filter(each => each.call.key === call.key && (!each.cleanups || each.isInUse)).length;
    record.mostAtOnce = Math.max(record.mostAtOnce, atOnce);
    this.defer(function* () {
      at('defer');
      if (cleanupMs !== undefined) yield CPromise.delay(cleanupMs);
      run.cleanups++;
      if (fails === 'in its cleanup') throw (run.error = new Error(`cleanup of ${call.number}`));
    });
    this.onCancel(() => at('onCancel'));
    this.onCancel(() => (run.heardCancel = true));
    try {
      at('start');
      this.progress(0.3);
      if (waitsFor !== 'nothing') yield WAITS[waitsFor](ms, run);
      this.progress(0.6);
      at('end');
    } finally {
      at('finally');
    }
    if (fails === 'at its end') throw (run.error = new Error(`failure of ${call.number}`));
    return call.number;
  }

  const store = taskStore(fn, {
    ...options,
    mode,
    key: hasKeys ? (_, { key }) => key : undefined,
    concurrency: mode === 'queue' ? concurrency : undefined,
  });

  function act({ type, index, body }, isInRun) {
    if (type === 'cancel one') return void record.calls[index]?.promise?.cancel();
    if (type === 'reset') record.callsBeforeReset = record.calls.length;
    if (type !== 'run') return void store[type]();
    const call = { number: record.calls.length, key: hasKeys && body.key, isInRun };
    record.calls.push(call);
    call.promise = store.run(body, call);
  }

  const forSubscriber = [];
  const forReader = channel({ capacity: steps.length });
  store.subscribe(() => void (forSubscriber.length && act(forSubscriber.shift())));
  store.subscribe(state => void record.states.push(state));
  void forEach(forReader, action => act(action));

  const callers = {
    'a timer': act,
    'a subscriber': action => forSubscriber.push(action),
    'a task': action => CPromise.from(() => act(action)),
    'a reader': forReader.send,
  };
  let time = 0;
  for (const { ms, action, from } of steps) setTimeout(() => callers[from](action), (time += ms));
  setTimeout(() => forReader.close(), time + 1);
  return Object.assign(record, { store });
}
