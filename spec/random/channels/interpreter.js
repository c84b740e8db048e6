// Runs a random program of senders and receivers. It notes each send and each delivery on its pipe.
import { ChannelClosedError, CPromise, forEach, limiter } from '../../../lib/index.ts';
import { createPipe, END } from './pipes.js';

const PLANNED = new Error('planned');

export const isExpected = error =>
  [END, PLANNED].includes(error) ||
  error instanceof ChannelClosedError ||
  error instanceof AggregateError ||
  CPromise.isCanceledError(error);

const RIVALS = {
  delay: ms => CPromise.delay(ms),
  tagged: ms => CPromise.delay(ms).then(() => {}),
  value: () => undefined,
  link: () => CPromise.resolve().then(() => {}),
  native: () => Promise.resolve(),
  sleep: ms => new Promise(resolve => setTimeout(resolve, ms)),
  failure: ms => CPromise.delay(ms).then(() => CPromise.reject(PLANNED)),
  sleeper: ms =>
    function* () {
      this.defer(() => {});
      yield CPromise.delay(ms);
    },
  busy: steps =>
    function* () {
      for (let step = 0; step < 2 * steps; step++) yield;
    },
};

const WRAPPERS = {
  then: start => start().then(item => item),
  catch: start => start().catch(() => {}),
  generator: start =>
    function* () {
      return yield start();
    },
  function: start => CPromise.from(() => start()),
  promisify: CPromise.promisify(function* (start) {
    return yield* start();
  }),
  limit: start => limiter({ concurrency: 1 })(start),
  retry: start => CPromise.retry(start, { retries: 1, delay: 1 }),
};

/** Gives what it has run. At point number `at`, it does `what` to the actor `victim`, after `lag` steps. */
export function interpret(program, { at, what, victim, lag } = {}) {
  const pipes = program.pipes.map(createPipe);
  const run = { pipes, actors: [], points: 0 };
  let serial = 0;

  function inject() {
    const actor = run.actors[victim];
    if (what === 'cancel') actor?.cancel();
    else if (actor?.pause()) setTimeout(() => actor.resume(), 2);
  }

  function point() {
    if (run.points++ !== at) return;
    if (!lag) return inject();
    CPromise.detach(function* () {
      for (let step = 0; step < lag; step++) yield;
      inject();
    });
  }

  function workOf(part) {
    const start = () => CPromise.from(workOf(part.inner));
    if (part.type === 'rival') return RIVALS[part.kind](part.ms);
    if (part.type === 'wrapped') return WRAPPERS[part.how](start);
    if (part.type === 'timeout') return part.isOwn ? start().timeout(part.ms) : CPromise.timeout(start, part.ms);
    if (part.type === 'select') return CPromise[part.how](part.inputs.map(workOf));
    const pipe = pipes[part.pipe];
    return pipe.reads[pipe.reads.push(pipe.read()) - 1];
  }

  function deliver(item) {
    if (item) pipes[item.pipe].delivered.push(item.serial);
  }

  const steps = {
    rest: ({ kind, ms }) => (kind === 'bare' ? undefined : RIVALS[kind](ms)),
    close: ({ pipe }) => pipes[pipe].queue.close(),
    send({ pipe, how, ms }) {
      const { queue, sends } = pipes[pipe];
      const item = { pipe, serial: serial++ };
      if (how === 'try') return void (queue.trySend(item) && sends.push({ item, promise: CPromise.resolve() }));
      const promise = queue.send(item);
      sends.push({ item, promise });
      point();
      if (how === 'unyielded') promise.catch(() => {});
      else return how === 'timeout' ? promise.timeout(ms) : promise;
    },
    receive: ({ reading }) => workOf(reading),
    // To leave a stream would close it, so only a channel gets a loop.
    loop({ pipe, ms, concurrency, failAt }) {
      function* body(item, index) {
        deliver(item);
        point();
        this.defer(() => CPromise.delay(ms));
        if (index === failAt) throw PLANNED;
      }
      if (pipes[pipe].isDirect) return forEach(pipes[pipe].queue, body, { concurrency });
    },
  };

  function* act(script) {
    for (const step of script) {
      point();
      try {
        const result = yield steps[step.type](step);
        if (step.type === 'receive') deliver(result);
      } catch (error) {
        if (this.isCanceled || !isExpected(error)) throw error;
      }
    }
    point();
  }

  const { senders, receivers, areReceiversFirst } = program;
  for (const script of areReceiversFirst ? [...receivers, ...senders] : [...senders, ...receivers])
    run.actors.push(CPromise.try(act, script));
  return run;
}
