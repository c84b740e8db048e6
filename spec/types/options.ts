// The options of all work. A function that takes them must still pass for a callback, and for work.
import {
  channel,
  CPromise,
  exclusive,
  forEach,
  iterate,
  lazy,
  limiter,
  mapEach,
  on,
  once,
  type Options,
  poll,
  produce,
  shared,
  someFirst,
  type Stream,
  task,
  taskGroup,
  type TaskScope,
} from 'cpromise';
import { cpFetch } from 'cpromise/fetch';
import { exec, main, runWorker } from 'cpromise/node';
import { exact } from './exact.js';

declare const number: CPromise<number>;
declare const scope: TaskScope;
declare const options: Options;
declare const signal: AbortSignal;
const each = { timeout: 1, grace: 1, label: 'each' };
const one = () => 1;
const { send, receive } = channel<number>();
const response = await cpFetch('/', { ...each, signal: null });

const numbers = {
  from: CPromise.from(one, { signal: null }),
  shield: CPromise.shield(one, options),
  detach: CPromise.detach(function* () {
    return yield* number;
  }, options),
  commit: CPromise.commit(one, { grace: 1, label: 'payment' }),
  delay: CPromise.delay(1, Number(1), options),
  timeout: CPromise.timeout(number, 1, options),
  race: CPromise.race([number], options),
  any: CPromise.any(new Set([number]), options),
  retry: CPromise.retry(one, options),
  withResolvers: CPromise.withResolvers<number>(options).promise,
  someFirst: someFirst([number], options),
  poll: poll(one, options),
  use: scope.use(number, () => {}, options),
  receive: receive(options),
  job: limiter(each)(number, { ...options, priority: 1 }),
  lazy: lazy(number, each),
  task: task(one, each)(),
  exclusive: exclusive(one, each)(),
  shared: shared(one, each)(),
  promisify: CPromise.promisify((done: (error: Error | null, value: number) => void) => done(null, 1), each)(),
  json: response.json<number>(options),
  worker: runWorker<number>('worker.js', 1, options),
};
exact<{ [K in keyof typeof numbers]: CPromise<number> }>()(numbers);
exact<CPromise<[number]>>()(CPromise.all([number], options));
exact<CPromise<Event>>()(once(new EventTarget(), 'click', options));
exact<Stream<Event>>()(on(new EventTarget(), 'click', options));
exact<Stream<number>>()(mapEach([1], one, options));
exact<Stream<number>>()(produce<number>(emit => emit(1, options), options));
exact<CPromise<void>[]>()([send(1, options), forEach([1], one, options), taskGroup().join(options)]);
void [iterate([1]).next(options), exec('ls', [], options), main(one, options), scope.defer(one, each)];

exact<CPromise<void>[]>()([1].map(send));
exact<CPromise<number>>()(poll(receive));
exact<CPromise<string>>()(CPromise.retry(response.text));
void [[one].forEach(scope.defer), forEach([1], send), [function* () {}].map(CPromise.promisify)];

// @ts-expect-error -- nothing stops a commit
CPromise.commit(one, { timeout: 1 });
// @ts-expect-error -- it would hold for all jobs
limiter({ signal });
// @ts-expect-error -- it would hold for all calls
shared(one, { signal });
// @ts-expect-error -- cleanup runs after an abort too
scope.defer(one, { signal });
// @ts-expect-error -- a race starts all its inputs
CPromise.race([number], { concurrency: 1 });
// @ts-expect-error -- a signal is not the options
receive(signal);
// @ts-expect-error -- and neither is a time
CPromise.shield(one, 5000);
