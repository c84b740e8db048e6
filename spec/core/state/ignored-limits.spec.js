// A warning is given once in a process. So the specs that expect none come first, and one spec provokes them all.
import {
  channel,
  CPromise,
  exclusive,
  expect,
  forEach,
  iterate,
  lazy,
  limiter,
  mapEach,
  on,
  once,
  poll,
  produce,
  shared,
  someFirst,
  take,
  task,
  taskGroup,
  taskStore,
  wait,
  warnings,
} from '../../support/index.js';
import { beginningOf, but, expectedOf, LIMITS } from '../../support/limits.js';

const work = () => 1;

/** For each function, a call with `options`, and the limits that it does not take. */
const CALLS = [
  ['new CPromise', options => new CPromise(resolve => resolve(), options), ['concurrency']],
  ['CPromise.from', options => CPromise.from(work, options), ['concurrency']],
  ['CPromise.run', options => CPromise.run(function* () {}, options), ['concurrency']],
  ['CPromise.promisify', options => CPromise.promisify(function* () {}, options), LIMITS],
  ['CPromise.resolve', options => CPromise.resolve(1, options), LIMITS],
  ['CPromise.withResolvers', options => CPromise.withResolvers(options), LIMITS],
  ['CPromise.delay', options => CPromise.delay(0, 1, options), LIMITS],
  ['CPromise.shield', options => CPromise.shield(work, options), LIMITS],
  ['CPromise.commit', options => CPromise.commit(work, options), LIMITS],
  ['CPromise.detach', options => CPromise.detach(work, options), LIMITS],
  ['CPromise.all', options => CPromise.all([work], options), ['timeout']],
  ['CPromise.allSettled', options => CPromise.allSettled([work], options), ['timeout']],
  ['CPromise.race', options => CPromise.race([work], options), LIMITS],
  ['CPromise.any', options => CPromise.any([work], options), LIMITS],
  ['CPromise.timeout', options => CPromise.timeout(work, 9000, options), LIMITS],
  ['CPromise.retry', options => CPromise.retry(work, options), ['concurrency']],
  ['CPromise.configure', options => CPromise.configure(CPromise.configure(options)), but('grace')],
  ['delay', options => CPromise.from(work).delay(0, options), LIMITS],
  ['timeout', options => CPromise.from(work).timeout(9000, options), LIMITS],
  ['progress', options => CPromise.from(work).progress(work, options), LIMITS],
  ['spawn', options => CPromise.from(({ spawn }) => spawn(work, options)), ['concurrency']],
  ['defer', options => CPromise.from(({ defer }) => defer(work, options)), LIMITS],
  ['use', options => CPromise.from(({ use }) => use(work, work, options)), LIMITS],
  ['task', options => task(work, { ...options, signal: undefined }), ['concurrency']],
  ['wait', options => wait(1, options), LIMITS],
  ['lazy', options => lazy(work, options).then(), LIMITS],
  ['poll', options => poll(work, options), but('timeout', 'signal')],
  ['forEach', options => forEach([1], work, options), ['timeout']],
  ['someFirst', options => someFirst([work], options), LIMITS],
  ['once', options => void once(new EventTarget(), 'a', options), LIMITS],
  ['limiter', options => limiter(options), ['timeout', 'signal']],
  ["a limiter's run", options => limiter()(work, options), LIMITS],
  ['exclusive', options => exclusive(work, options), LIMITS],
  ['shared', options => shared(work, options), LIMITS],
  ['taskStore', options => taskStore(work, { ...options, mode: 'queue' }).run(), []],
  ['taskGroup', options => taskGroup(options), but('grace')],
  ["a group's spawn", options => taskGroup().spawn(work, options), ['concurrency']],
  ['join', options => taskGroup().join(options), LIMITS],
  ['drain', options => taskGroup().drain(0, options), LIMITS],
  ['channel', options => channel(options), LIMITS],
  ['send', options => channel({ capacity: 1 }).send(1, options), LIMITS],
  ['receive', options => void channel().receive(options), LIMITS],
  ['on', options => on(new EventTarget(), 'a', options), LIMITS],
  ['produce', options => produce(work, options), LIMITS],
  ['mapEach', options => mapEach([1], work, options), but('concurrency')],
  ['iterate', options => iterate([1], options), LIMITS],
];

async function callAllWith(options) {
  for (const [, call] of CALLS) await call(options);
}

describe('a limit that a function of the main entry does not take', () => {
  it('is none if it is undefined, or a signal of null', async () => {
    await callAllWith({ timeout: undefined, grace: undefined, signal: undefined, concurrency: undefined });
    await CPromise.race([1], { signal: null });
    expect(warnings).to.eql([]);
  });

  it('is not seen in a scope, a promise or a value that is passed in the place of options', async () => {
    const { send, receive } = channel();
    await CPromise.all([() => send(1), receive, taskGroup().join]);
    new Set([CPromise.resolve()]).forEach(CPromise.shield);
    await CPromise.all([work, work].map(CPromise.detach));
    await CPromise.resolve({ timeout: 1 }).delay(0);
    expect(warnings).to.eql([]);
  });

  it('is named once for each function and option, with a form that takes it', async () => {
    const options = { timeout: 9000, grace: 9000, signal: new AbortController().signal, concurrency: 2 };
    await callAllWith(options);
    await callAllWith(options);
    const given = take(warnings);
    expect(given.map(beginningOf)).to.have.members(expectedOf(CALLS));

    const formOf = (name, limit) => given.find(each => each.includes(` ${name} ignores the option ${limit}`));
    expect(formOf('CPromise.promisify', 'timeout')).to.include('Use task(fn, { timeout }).');
    expect(formOf('CPromise.promisify', 'signal')).to.include('Use CPromise.from(work, { signal }).');
    expect(formOf('CPromise.shield', 'timeout')).to.include('CPromise.shield(() => CPromise.from(work, { timeout }))');
    expect(formOf('CPromise.from', 'concurrency')).to.include('Use limiter({ concurrency }).');
    expect(formOf('use', 'timeout')).to.include('Use CPromise.from(() => use(acquire, release), { timeout }).');
    expect(formOf('shared', 'grace')).to.include('Use shared(task(fn, { grace })).');
  });
});
