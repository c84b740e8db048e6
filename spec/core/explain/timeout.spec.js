import { framesIn, hasPlaces } from '../../support/frames.js';
import {
  CPromise,
  expect,
  failure,
  finish,
  log,
  LONG,
  never,
  rejection,
  tick,
  TimeoutError,
  useFakeClock,
  wait,
} from '../../support/index.js';

const framesOf = ({ stack }) => framesIn(stack.replace(/^TimeoutError: timeout\n/, ''));
const explain = async promise => framesOf(await rejection(promise));
const named = (label, work = never) => CPromise.from(work, { label });

describe('the stack of a timeout', () => {
  useFakeClock();

  it('has the limit, which the error has as ms, however that was set', async () => {
    const limited = [
      () => named('job').timeout(5).timeout(15),
      () => CPromise.from(never, { label: 'job', timeout: 15 }),
      () => CPromise.timeout(named('job'), 15),
      () => named('job', scope => (scope.timeout(15), never())),
    ];
    for (const start of limited) {
      const error = await rejection(start());
      expect(error).to.be.instanceOf(TimeoutError).and.include({ message: 'timeout', ms: 15 });
      expect(framesOf(error)).to.eql(['timeout of 15 ms on job', 'job']);
    }
    expect(await explain(CPromise.delay(LONG).timeout(5))).to.eql(['timeout of 5 ms']);
  });

  it('has the whole limit after a pause', async () => {
    const job = named('job').timeout(15);
    await tick(10);
    job.pause();
    job.resume();
    expect((await rejection(job)).ms).to.equal(15);
  });

  it('names the work below the limit, innermost first, and then that above it', async () => {
    function* charge() {
      yield CPromise.delay(LONG).label('bank');
    }
    function* checkout() {
      yield charge;
    }
    function* handler() {
      yield CPromise.from(checkout).timeout(15);
    }
    const frames = ['timeout of 15 ms on checkout', 'bank', 'charge', 'checkout', 'handler'];
    expect(await explain(CPromise.from(handler))).to.eql(frames);
  });

  (hasPlaces ? it : it.skip)(
    'has the place of each yield* at which it is thrown in, and until then, or for work that goes on, the name',
    async () => {
      function* audit() {
        yield* CPromise.delay(50);
      }
      function* load() {
        yield* wait(never());
      }
      const cached = CPromise.detach(load);
      function* pay() {
        yield* CPromise.all([CPromise.shield(audit), cached]);
      }
      function* checkout() {
        this.onCancel(error => log.push(framesOf(error)));
        yield* pay();
      }
      const below = ['timeout of 15 ms on checkout', 'audit', 'load', 'all of 2 pending'];
      expect(await explain(CPromise.from(checkout).timeout(15))).to.eql([...below, 'pay@', 'checkout@']);
      expect(log).to.eql([[...below, 'checkout']]);
    },
  );

  (hasPlaces ? it : it.skip)('has the file and the line that the engine gives for an error made there', async () => {
    let made;
    function* waiter() {
      yield* wait(never((made = new Error())));
    }
    const lineOf = ({ stack }) => /waiter(?: \(|@)(.*:\d+):\d+/.exec(stack)[1];
    expect(lineOf(await rejection(CPromise.from(waiter).timeout(5)))).to.equal(lineOf(made));
  });

  it('has the children of a task that waits for them, or for an async function', async () => {
    const spawning = named('parent', ({ spawn }) => void spawn(never, { label: 'child' }));
    const awaiting = named('parent', async () => await named('child'));
    for (const error of await Promise.all([spawning, awaiting].map(job => rejection(job.timeout(5)))))
      expect(framesOf(error).slice(1)).to.eql(['child', 'parent']);
  });

  it('has a few of many siblings, and one of each name', async () => {
    const inputs = Array.from({ length: 5000 }, (_, index) => named(index < 4000 ? 'same' : `other${index}`));
    const frames = ['same', 'other4000', 'other4001', 'other4002', 'other4003', 'all of 5000 pending'];
    expect((await explain(CPromise.all(inputs).timeout(5))).slice(1)).to.eql(frames);
  });

  it('has both ends of a deep tree', async () => {
    const level = depth =>
      function* () {
        this.label(`level${depth}`);
        yield depth ? level(depth - 1) : never();
      };
    const frames = await explain(CPromise.from(level(5000)).timeout(5));
    expect([frames.length, frames[1], frames[17], frames.at(-1)]).to.eql([34, 'level0', 'more work', 'level5000']);
  });

  it('ends for work that waits for itself', async () => {
    const first = named('first', function* () {
      yield;
      yield second;
    });
    const second = named('second', [first]);
    expect(await explain(first.timeout(5))).to.eql(['timeout of 5 ms on first', 'second', 'first']);
  });

  it('explains the timeout of an outside signal, whose limit is not known', async () => {
    const controller = new AbortController();
    const job = CPromise.from(() => named('inner'), { label: 'job', signal: controller.signal });
    controller.abort(new DOMException('late', 'TimeoutError'));
    const error = await failure(job);
    expect([error.ms, framesIn(error.stack.trimEnd().split('\n').slice(-3).join('\n'))]).to.eql([
      undefined,
      ['timeout on job', 'inner', 'job'],
    ]);
  });

  it("explains a user's own error only once, and a frozen one not at all", async () => {
    const [reused, frozen] = [new TimeoutError('mine', { ms: 7 }), Object.freeze(new TimeoutError())];
    const { stack } = frozen;
    for (const error of [reused, reused, reused, frozen]) {
      const job = named('job');
      job.cancel(error);
      expect(await failure(job)).to.equal(error);
    }
    expect([reused.stack.split('timeout of 7 ms on job').length, frozen.stack]).to.eql([2, stack]);
  });

  it('names the pending children of a task that waits for a thenable which is not ours', async () => {
    const job = named('job', () => (named('child'), { then() {} }));
    expect(await explain(job.timeout(5))).to.eql(['timeout of 5 ms on job', 'child', 'job']);
  });

  it('has only the outermost of deep or wide work that goes on', async () => {
    const head = named('head');
    let chain = head;
    for (let link = 0; link < 100; link++) chain = chain.then().label(`link${link}`);
    const wide = CPromise.all([...Array(100).fill(0), head]).label('wide');
    const frames = [];
    for (const shared of [chain, wide]) frames.push(await explain(CPromise.timeout(shared.atomic('detached'), 5)));
    expect([frames[0].length, frames[0][1], frames[0].at(-1), frames[1].slice(1)]).to.eql([
      33,
      'link68',
      'link99',
      ['wide'],
    ]);
    head.cancel();
  });

  (hasPlaces ? it : it.skip)(
    'has places for 100 timeouts in 100 ms, and names for the rest, also on their way up',
    async () => {
      function* query() {
        yield* wait(never());
      }
      function* handler() {
        yield* CPromise.timeout(query, 5);
      }
      const burst = count => CPromise.all(Array.from({ length: count }, () => CPromise.from(handler).catch(framesOf)));
      const limit = 'timeout of 5 ms on query';
      const [full, brief] = [
        [limit, 'query@', 'handler@'],
        [limit, 'query', 'handler'],
      ];
      expect(await finish(burst(150))).to.eql([...Array(100).fill(full), ...Array(50).fill(brief)]);
      await tick(94);
      expect([await finish(burst(1)), await finish(burst(1))]).to.eql([[brief], [full]]);
    },
  );
});
