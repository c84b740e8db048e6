import { JSDOM } from 'jsdom';
import React, {
  act,
  Component,
  createElement as h,
  createRef,
  StrictMode,
  Suspense,
  useEffect,
  useState,
  version,
} from 'react';
import { renderToString } from 'react-dom/server';
import { cancelable, useTask, useTaskEffect } from '../../../lib/platform/react/index.ts';
import { job } from '../../flow/store/support.js';
import { write } from '../../support/async-work.js';
import {
  boom,
  CPromise,
  dirty,
  errors,
  expect,
  failing,
  finish,
  leaky,
  log,
  LONG,
  never,
  rejection,
  sinon,
  sleep,
  take,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';
import { expectReleased } from '../../support/memory.js';

describe(`React ${version}, in StrictMode`, () => {
  const added = [];
  let createRoot, flushSync, container, root;
  before(async () => {
    const { window } = new JSDOM();
    const globals = { window, document: window.document, navigator: window.navigator, IS_REACT_ACT_ENVIRONMENT: true };
    for (const name of Object.keys(globals))
      if (!(name in globalThis)) globalThis[added[added.push(name) - 1]] = globals[name];
    ({ createRoot } = await import('react-dom/client'));
    ({ flushSync } = await import('react-dom'));
  });
  after(() => added.forEach(name => delete globalThis[name]));
  beforeEach(() => {
    root = createRoot((container = globalThis.document.createElement('div')));
    sinon.stub(console, 'error').callsFake(message => errors.push(message));
  });
  afterEach(async () => {
    await render(null);
    console.error.restore();
  });
  useFakeClock();

  const render = element => act(async () => root.render(h(StrictMode, null, element)));
  const within = (ms, action) =>
    act(async () => {
      action?.();
      await tick(ms);
    });

  // React 18 takes no promise for a child.
  if (React.use) {
    it('renders a CPromise that is a child, or that is given to use', async () => {
      const [text, element, used] = ['text ', h('b', null, 'element '), 'used'].map(value => CPromise.delay(5, value));
      const User = () => React.use(used);
      await render(h(Suspense, { fallback: 'wait' }, text, h('p', null, element), h(User)));
      expect(container.textContent).to.equal('wait');
      await within(5);
      expect(container.textContent).to.equal('text element used');
    });
  }

  function* noteCancel(name) {
    try {
      yield CPromise.delay(LONG);
    } catch (error) {
      log.push(`${name} ${error.code}`);
    }
  }

  class Boundary extends Component {
    state = {};
    static getDerivedStateFromError = error => ({ error });
    render() {
      return this.state.error ? `boundary: ${this.state.error.message}` : this.props.children;
    }
  }
  /** React logs what a boundary catches, as text. An error in the list is one that went to `onError`. */
  function expectAtBoundary(message) {
    expect([container.textContent, take(errors).filter(each => each instanceof Error)]).to.eql([
      `boundary: ${message}`,
      [],
    ]);
  }

  describe('useTask', () => {
    let hook;
    function Probe({ fn, options }) {
      hook = useTask(fn, options);
      return `${hook.status} ${hook.value ?? hook.error?.message ?? ''}`.trim();
    }
    function* search(text, ms) {
      this.progress(0.5);
      return yield CPromise.delay(ms, text);
    }

    it('goes from idle through pending to a value, with progress', async () => {
      await render(h(Probe, { fn: search }));
      const { run } = hook;
      expect([container.textContent, hook.cancel()]).to.eql(['idle', false]);
      await within(0, () => run('a', 10));
      expect([container.textContent, hook.progress]).to.eql(['pending', 0.5]);
      await within(10);
      expect([container.textContent, hook.progress, hook.run]).to.eql(['fulfilled a', 1, run]);
    });

    it('never shows a stale result, even one that could no longer be canceled', async () => {
      await render(
        h(Probe, {
          fn(text, ms) {
            this.defer(() => CPromise.delay(ms));
            return text;
          },
        }),
      );
      await within(1, () => hook.run('first', 0));
      await within(0, () => hook.run('stale', 5));
      await within(10, () => hook.run('latest', 20));
      expect(container.textContent).to.equal('pending');
      await within(10);
      expect(container.textContent).to.equal('fulfilled latest');
    });

    it('shows a cancel as no error, and a timeout or a failure as one', async () => {
      await render(h(Probe, { fn: search, options: { timeout: 20 } }));
      await within(0, () => (hook.run('a', 10), hook.cancel()));
      expect(container.textContent).to.equal('canceled');
      await within(20, () => hook.run('a', LONG));
      expect(container.textContent).to.equal('rejected timeout');
      await render(h(Probe, { fn: failing(1) }));
      await within(1, hook.run);
      expect(container.textContent).to.equal('rejected boom');
    });

    it('cancels the previous run, and at an unmount, and starts nothing after that', async () => {
      await render(h(Probe, { fn: noteCancel }));
      await within(0, () => (hook.run('first'), hook.run('second')));
      await render(null);
      expect((await rejection(hook.run('late'))).code).to.equal('E_REASON_UNMOUNTED');
      expect(log).to.eql(['first E_REASON_CANCELED', 'second E_REASON_UNMOUNTED']);
    });

    it('starts nothing from the cleanup of an effect at an unmount, but a call that was waiting', async () => {
      function Page() {
        hook = useTask(job, { mode: 'queue', concurrency: 2 });
        useEffect(() => () => void hook.run('cleanup'), []);
      }
      await act(async () => root.render(h(Page)));
      await within(0, () => ['a', 'b', 'waiting'].forEach(name => hook.run(name)));
      await act(async () => root.render(null));
      await within(20);
      expect(log).to.eql(['a', 'b', 'waiting']);
    });

    it('sends a double click once, in drop', async () => {
      await render(h(Probe, { fn: job, options: { mode: 'drop' } }));
      await within(10, () => (hook.fire('a'), hook.fire('b')));
      expect([container.textContent, log]).to.eql(['fulfilled a', ['a']]);
    });

    it('counts the calls of a queue, and is idle after a reset', async () => {
      await render(h(Probe, { fn: job, options: { mode: 'queue', concurrency: 2 } }));
      const { run, fire, cancel, reset } = hook;
      await within(0, () => ['a', 'b', 'c'].forEach(name => run(name)));
      expect(hook).to.include({ status: 'pending', running: 2, queued: 1 });
      await within(0, reset);
      expect(hook).to.include({ status: 'idle', running: 0, queued: 0, run, fire, cancel, reset });
    });

    it('gives a call the function and the options of the render in which it was made, but the first mode', async () => {
      await render(h(Probe, { fn: job, options: { mode: 'queue' } }));
      await within(0, () => (hook.run('a'), hook.run('b')));
      const options = { mode: 'drop', timeout: 5, grace: 100 };
      await render(h(Probe, { fn: name => write(`${name} written`, 20), options }));
      await within(0, () => hook.run('c'));
      await render(h(Probe, { fn: never, options: { key: name => name } }));
      await within(39);
      expect([container.textContent, log]).to.eql(['pending', ['a', 'b']]);
      await within(1);
      expect([container.textContent, log]).to.eql(['rejected timeout', ['a', 'b', 'c written']]);
    });

    it('takes the key of a call from that render too', async () => {
      const show = id =>
        render(h(Probe, { fn: text => job(id + text), options: { mode: 'keepLatest', key: () => id } }));
      for (const id of ['a', 'b']) {
        await show(id);
        await within(0, () => [1, 2, 3].forEach(text => hook.fire(text)));
      }
      await within(20);
      expect(log).to.eql(['a1', 'b1', 'a3', 'b3']);
    });

    for (const mode of ['queue', 'keepLatest']) {
      describe(`in ${mode}, at an unmount,`, () => {
        it('finishes the calls that it has accepted, and takes no new one in their place', async () => {
          await render(h(Probe, { fn: job, options: { mode } }));
          let waiting;
          await within(0, () => (hook.fire('a'), (waiting = hook.run('b'))));
          await render(null);
          expect((await rejection(hook.run('late'))).code).to.equal('E_REASON_UNMOUNTED');
          expect([await finish(waiting), log]).to.eql(['b', ['a', 'b']]);
        });

        it('gives each of their failures to onError, once', async () => {
          await render(h(Probe, { fn: job, options: { mode, throwOnError: true } }));
          await within(0, () => (hook.fire('a!'), hook.fire('b!')));
          await render(null);
          await within(20);
          expect(take(errors).map(({ message }) => message)).to.eql(['a!', 'b!']);
        });

        it('stops them if an effect gives cancel as its cleanup', async () => {
          function Page() {
            hook = useTask(noteCancel, { mode });
            useEffect(() => hook.cancel, []);
          }
          await render(h(Page));
          await within(0, () => (hook.fire('a'), hook.fire('b')));
          await render(null);
          expect(log).to.eql(['a E_REASON_CANCELED']);
        });
      });
    }

    for (const [mode, isAtOnce] of Object.entries({ restart: true, drop: true, queue: false, keepLatest: false })) {
      it(`in ${mode}, stops what a finished run has left running, once no call is left after an unmount`, async () => {
        await render(h(Probe, { fn: work => work(), options: { mode } }));
        await within(0, () => hook.fire(() => void CPromise.from(noteCancel('heartbeat'))));
        await within(0, () => hook.fire(() => CPromise.delay(10)));
        await render(null);
        expect(log).to.have.length(isAtOnce ? 1 : 0);
        await within(10);
        expect(log).to.eql(['heartbeat E_REASON_UNMOUNTED']);
      });
    }

    for (const throwOnError of [false, true]) {
      describe(`a failure${throwOnError ? ', with throwOnError,' : ''}`, () => {
        const show = fn => render(h(Boundary, null, h(Probe, { fn, options: { throwOnError } })));

        it('goes to onError if its finally has removed the component', async () => {
          await show(function* () {
            try {
              yield failing(1);
            } finally {
              root.render(null);
            }
          });
          await within(1, hook.fire);
          expect([container.textContent, take(errors)]).to.eql(['', [boom]]);
        });

        it('goes to onError if the next call has come before React could render it', async () => {
          await show(job);
          await within(20, () => hook.fire('a!').then(() => hook.fire('b')));
          expect([container.textContent, take(errors).map(String)]).to.eql(['fulfilled b', ['Error: a!']]);
        });

        it('does not go there once it has been rendered', async () => {
          await show(job);
          await within(10, () => hook.fire('a!'));
          expect(container.textContent).to.include('a!');
          await within(10, () => hook.fire('b'));
          await render(null);
          expect(take(errors).filter(each => each instanceof Error)).to.eql([]);
        });
      });
    }

    it('does not give a call of fire to the task in which flushSync runs an effect', async () => {
      function Page() {
        const { fire, status } = useTask(job);
        useEffect(() => void fire('a'), [fire]);
        return status;
      }
      await within(0, () => CPromise.from(() => (flushSync(() => root.render(h(Page))), untilCanceled())).cancel());
      await within(10);
      expect(container.textContent).to.equal('fulfilled');
    });

    it("sets what the old run's finally sets before what the new run sets, so that an input keeps each key", async () => {
      function Page() {
        const [text, setText] = useState('');
        hook = useTask(function* (typed) {
          setText(typed);
          try {
            yield never();
          } finally {
            setText('stale');
          }
        });
        return text;
      }
      await render(h(Page));
      for (const typed of ['a', 'ab']) act(() => void hook.run(typed));
      expect(container.textContent).to.equal('ab');
      await within(0);
      expect(container.textContent).to.equal('ab');
    });

    it('shows pending inside a transition that does not end', async () => {
      let startTransition;
      function Page() {
        const [isHidden, setHidden] = useState(false);
        startTransition = () => React.startTransition(() => (setHidden(true), void hook.run('a')));
        return h(Suspense, null, h(Probe, { fn: job }), h(Sibling, { isHidden }));
      }
      await render(h(Page));
      await within(0, startTransition);
      expect(container.textContent).to.equal('pending');
      await within(10);
      expect(container.textContent).to.equal('fulfilled a');
    });

    if (React.useActionState) {
      it('shows pending inside an async action, which a cancel ends with no error', async () => {
        let isPending, startTransition;
        function Page() {
          [isPending, startTransition] = React.useTransition();
          return h(Boundary, null, h(Probe, { fn: job }));
        }
        await render(h(Page));
        await within(0, () => startTransition(() => hook.fire('a')));
        expect([container.textContent, isPending]).to.eql(['pending', true]);
        await within(0, hook.cancel);
        expect([container.textContent, isPending]).to.eql(['canceled', false]);
      });
    }

    it('gives a failure to the error boundary with throwOnError, and never a cancel', async () => {
      await render(h(Boundary, null, h(Probe, { fn: job, options: { throwOnError: true } })));
      await within(0, () => hook.run('a').cancel());
      expect(container.textContent).to.equal('canceled');
      await within(10, () => hook.run('b!'));
      expectAtBoundary('b!');
    });

    it("leaves nothing with the queueMicrotask of Jest's fake timers", async () => {
      await render(h(Probe, { fn: noteCancel }));
      await within(0, () => void hook.run('first'));
      const faked = sinon.stub(globalThis, 'queueMicrotask');
      act(() => root.render(null));
      faked.restore();
      await tick();
      expect([faked.callCount, ...log]).to.eql([0, 'first E_REASON_UNMOUNTED']);
    });

    it('reports the cleanup errors that it cannot show', async () => {
      await render(h(Probe, { fn: leaky() }));
      await within(0, () => (hook.run(), hook.run()));
      await render(null);
      await within(0);
      expect(take(errors)).to.eql([dirty, dirty]);
    });

    it('keeps the last value with keepPrevious, until a run ends with another or with an error', async () => {
      await render(h(Probe, { fn: search, options: { keepPrevious: true, timeout: 20 } }));
      const steps = [
        [10, () => hook.run('a', 10), 'fulfilled a'],
        [1, () => (hook.run('b', 10), hook.run('c', 10)), 'pending a'],
        [0, () => hook.cancel(), 'canceled a'],
        [10, () => hook.run('d', 10), 'fulfilled d'],
        [20, () => hook.run('e', LONG), 'rejected timeout'],
      ];
      for (const [ms, action, shown] of steps) {
        await within(ms, action);
        expect(container.textContent).to.equal(shown);
      }
    });

    it('lets a run start the next, in its first step or later', async () => {
      function* count(round) {
        if (round) yield CPromise.delay(1);
        return round < 3 ? yield hook.run(round + 1) : 'last';
      }
      await render(h(Probe, { fn: count }));
      await within(5, () => hook.run(0));
      expect(container.textContent).to.equal('fulfilled last');
    });

    it('keeps nothing of earlier runs', async () => {
      await render(h(Probe, { fn: given => Promise.resolve(given).then(() => 'done') }));
      await expectReleased(track => within(0, () => (hook.run(track()), hook.run(track()))));
    });

    it("survives the double mount when a child's effect starts it", async () => {
      const Child = ({ run }) => useEffect(() => void run('a', 5), [run]);
      function Parent() {
        hook = useTask(search);
        return h(Child, hook);
      }
      await render(h(Parent));
      await within(5);
      expect(hook).to.include({ status: 'fulfilled', value: 'a' });
    });
  });

  describe('useTaskEffect', () => {
    const Effect = ({ work, id }) => useTaskEffect(work, [id]);

    it('is canceled on a change of deps and on unmount, with what it left running', async () => {
      const show = id => render(h(Effect, { id, work: () => void CPromise.from(noteCancel(id)) }));
      await show('a');
      expect(take(log)).to.eql(['a E_REASON_UNMOUNTED']);
      await show('a');
      expect(log).to.eql([]);
      await show('b');
      await render(null);
      expect(log).to.eql(['a E_REASON_UNMOUNTED', 'b E_REASON_UNMOUNTED']);
    });

    describe('whose body has returned', () => {
      const bodies = {
        'a plain function': setUp => scope => setUp(scope),
        'an async function': setUp => async scope => (await sleep(1), setUp(scope)),
        'a generator': setUp =>
          function* (scope) {
            yield CPromise.delay(1);
            return setUp(scope);
          },
        'a function that has spawned a loop': setUp => scope => (scope.spawn(untilCanceled), setUp(scope)),
        'a function whose defer is still running': setUp => scope => (scope.defer(() => sleep(5)), setUp(scope)),
      };
      const show = (work, id) => act(async () => root.render(h(Effect, { work, id })));

      for (const [kind, bodyOf] of Object.entries(bodies)) {
        it(`has its signal aborted, its handlers run and its cleanup called, in that order: ${kind}`, async () => {
          const work = bodyOf(({ signal, onCancel }) => {
            signal.addEventListener('abort', () => log.push(signal.reason.code));
            onCancel(() => log.push('handler'));
            return (...args) => log.push(`cleanup ${args.length}`);
          });
          await show(work, 1);
          await within(1);
          expect(log).to.eql([]);
          act(() => root.render(null));
          expect(log).to.eql(['E_REASON_UNMOUNTED', 'handler', 'cleanup 0']);
          await within(5);
          expect(log).to.have.length(3);
        });
      }

      it('has one listener at a time, through StrictMode and a change of deps', async () => {
        const target = new EventTarget();
        const listening =
          id =>
          ({ signal }) =>
            target.addEventListener('ping', () => log.push(id), { signal });
        for (const id of ['a', 'b', undefined]) {
          await render(id && h(Effect, { id, work: listening(id) }));
          target.dispatchEvent(new Event('ping'));
        }
        expect(log).to.eql(['a', 'b']);
      });

      it('can take its signal and add a handler later, and has its defers run with the body', async () => {
        let scope;
        await show(given => void (scope = given).defer(() => log.push('defer')));
        const { signal } = scope;
        scope.onCancel(() => log.push('handler'));
        expect(log).to.eql(['defer']);
        await render(null);
        scope.onCancel(() => log.push('late handler'));
        expect([signal.aborted, log]).to.eql([true, ['defer', 'handler', 'late handler']]);
      });

      it('has the cleanup called that an async function returns after the effect has ended', async () => {
        await show(async () => (await sleep(5), () => log.push('cleanup')));
        await render(null);
        await within(5);
        expect(log).to.eql(['cleanup']);
      });

      it('has an error of its cleanup reported', async () => {
        await show(() => () => Promise.reject(dirty));
        await render(null);
        await within(0);
        expect(take(errors)).to.eql([dirty]);
      });
    });

    const noting = id =>
      function* () {
        log.push(`on ${id}`);
        this.defer(() => log.push(`off ${id}`));
        yield [[noteCancel(`child ${id}`)]];
      };
    for (const [change, keyOf] of Object.entries({ 'a change of deps': () => 1, 'a change of key': id => id })) {
      it(`runs the cleanup that does not wait before the next run, at ${change}`, async () => {
        await render(h(Effect, { key: keyOf('a'), id: 'a', work: noting('a') }));
        expect(take(log)).to.eql(['on a', 'child a E_REASON_UNMOUNTED', 'off a', 'on a']);
        await render(h(Effect, { key: keyOf('b'), id: 'b', work: noting('b') }));
        expect(take(log)).to.eql(['child a E_REASON_UNMOUNTED', 'off a', 'on b']);
      });
    }

    it('does not hold the next run back for cleanup that waits', async () => {
      const work = ({ defer }) => (log.push('on'), defer(() => CPromise.delay(5).then(() => log.push('off'))), never());
      await render(h(Effect, { work }));
      expect(take(log)).to.eql(['on', 'on']);
      await render(null);
      await within(5);
    });

    it('does not belong to a task in which flushSync runs it', async () => {
      let task;
      await within(0, () => {
        task = CPromise.from(() => (flushSync(() => root.render(h(Effect, { work: noting('a') }))), untilCanceled()));
      });
      await task.cancelAndWait();
      expect(log).to.eql(['on a']);
    });

    it('goes on when its own run changes the deps with flushSync', async () => {
      function Counter() {
        const [id, setId] = useState(0);
        useTaskEffect(
          function* () {
            this.defer(() => log.push(`off ${id}`));
            log.push(`on ${id}`);
            yield CPromise.delay(1);
            if (!id) flushSync(() => setId(1));
            yield never();
          },
          [id],
        );
      }
      await act(async () => root.render(h(Counter)));
      await within(5);
      expect(log).to.eql(['on 0', 'off 0', 'on 1']);
    });

    it('keeps nothing of earlier runs', async () => {
      await expectReleased((track, id) => render(h(Effect, { id, work: () => track(CPromise.from(never)) })));
    });

    it('takes the options of all work', async () => {
      const controller = new AbortController();
      const Limited = ({ name, options }) => useTaskEffect(() => noteCancel(name), [name], options);
      await render(h(Limited, { name: 'aborted', options: { signal: controller.signal } }));
      await within(0, () => controller.abort());
      await render(h(Limited, { name: 'late', options: { timeout: 5 } }));
      await within(5);
      expect(log).to.include.members(['aborted E_REASON_CANCELED', 'late E_REASON_TIMEOUT']);
      expect(take(errors).map(({ name }) => name)).to.eql(['TimeoutError']);
    });

    describe('with throwOnError', () => {
      const Throwing = ({ work, id }) => useTaskEffect(work, [id], { throwOnError: true });
      const show = (work, id) => render(h(Boundary, null, h(Throwing, { work, id })));

      for (const [message, work] of Object.entries({ boom: failing(1), timeout: () => CPromise.timeout(never, 1) })) {
        it(`gives the error boundary a failure: ${message}`, async () => {
          await show(work);
          await within(1);
          expectAtBoundary(message);
        });
      }

      it('gives it no cancel, and reports the failure of a run that has been stopped', async () => {
        await show(leaky(), 1);
        await show(() => CPromise.delay(LONG).listen(AbortSignal.abort()), 2);
        await within(0);
        expect([container.textContent, take(errors)]).to.eql(['', [dirty, dirty]]);
      });

      it('reports a failure that an unmount keeps from the boundary', async () => {
        await show(failing(1));
        await act(async () => {
          await tick(1);
          root.render(null);
        });
        expect(take(errors)).to.eql([boom]);
      });
    });

    it('reports a failure or a timeout', async () => {
      await render([
        h(Effect, { key: 1, work: failing(1) }),
        h(Effect, { key: 2, work: () => CPromise.timeout(never, 2) }),
      ]);
      await within(2);
      expect(take(errors).map(error => error.message)).to.eql(['boom', 'timeout']);
    });
  });

  describe('cancelable', () => {
    class Profile extends Component {
      state = {};
      componentDidMount() {
        this.props.load('!').then(name => this.setState({ name }));
      }
      render() {
        return this.state.name ?? 'loading';
      }
    }
    const Wrapped = cancelable(({ id }) => ({ load: suffix => sleep(5, id + suffix), wait: noteCancel, ignored: 1 }))(
      Profile,
    );

    it('passes functions that give CPromises, and survives the double mount', async () => {
      const ref = createRef();
      await render(h(Wrapped, { id: 'a', ref }));
      await within(5);
      const { props } = ref.current;
      expect(container.textContent).to.equal('a!');
      expect(props).to.have.keys('id', 'load', 'wait');
      await render(h(Wrapped, { id: 'b', ref }));
      expect([ref.current.props.load, await finish(props.load('?'))]).to.eql([props.load, 'b?']);
      props.wait('job');
      await render(null);
      await rejection(props.wait('late'));
      expect([log, Wrapped.displayName]).to.eql([['job E_REASON_UNMOUNTED'], 'cancelable(Profile)']);
    });

    it('gives neither a call nor its chain to the task in which flushSync mounts the component', async () => {
      const mount = () => flushSync(() => root.render(h(Wrapped, { id: 'a' })));
      await within(0, () => CPromise.from(() => (mount(), untilCanceled())).cancel());
      await within(5);
      expect(container.textContent).to.equal('a!');
    });

    it('stops a call whose only waiter leaves, and at an unmount what a finished call has left running', async () => {
      let props;
      const start = () => void CPromise.from(noteCancel('left running'));
      await render(h(cancelable(() => ({ start, wait: noteCancel }))(given => void (props = given))));
      await within(0, () => (props.start(), CPromise.from(() => props.wait('call').then(String)).cancel()));
      await render(null);
      expect(log).to.eql(['call E_REASON_CANCELED', 'left running E_REASON_UNMOUNTED']);
    });
  });

  const Sibling = ({ isHidden }) => {
    if (isHidden) throw never();
  };
  const hiders = {
    'a sibling that suspends': (isHidden, child) => h(Suspense, null, child, h(Sibling, { isHidden })),
    ...(React.Activity && {
      'an Activity': (isHidden, child) => h(React.Activity, { mode: isHidden ? 'hidden' : 'visible' }, child),
    }),
  };
  for (const [hider, around] of Object.entries(hiders)) {
    describe(`a component that is hidden by ${hider}`, () => {
      const running = new Set();
      let controls;
      function* job(name) {
        const entry = { name };
        running.add(entry);
        this.defer(() => running.delete(entry));
        yield never();
      }
      const names = () => [...running].map(({ name }) => name).sort();
      const withJobs = cancelable(() => ({ start: job }));
      const Hooks = () => {
        controls = { start: useTask(job).run };
        useTaskEffect(() => job.call(CPromise.current(), 'mount'), []);
      };
      const components = {
        hooks: Hooks,
        'a wrapped function': withJobs(function Inner(props) {
          controls = props;
          useEffect(() => void props.start('mount'), []);
        }),
        'a wrapped class': withJobs(
          class extends Component {
            componentDidMount() {
              (controls = this.props).start('mount');
            }
            render() {}
          },
        ),
      };
      for (const [kind, Page] of Object.entries(components)) {
        it(`has all its work once when it shows again, and none after an unmount while hidden: ${kind}`, async () => {
          await render(around(false, h(Page)));
          await within(0, () => controls.start('click'));
          for (const isHidden of [true, false, true, false]) await render(around(isHidden, h(Page)));
          await within(0);
          expect(names()).to.eql(['click', 'mount']);
          await render(around(true, h(Page)));
          await render(null);
          await within(0);
          expect(names()).to.eql([]);
        });
      }
    });
  }

  it('cancels within the unmount itself', async () => {
    const tasks = [];
    const Page = cancelable(() => ({ never }))(props => {
      const { run } = useTask(never);
      useEffect(() => void tasks.splice(0, 2, run(), props.never()), []);
    });
    await render(h(Page));
    act(() => root.render(null));
    expect(tasks.map(task => task.isCanceled)).to.eql([true, true]);
    await within(0);
  });

  it('renders on a server, and starts nothing there', () => {
    const work = () => log.push('started');
    const Page = cancelable(() => ({ work }))(() => (useTaskEffect(work, []), useTask(work).status));
    expect([renderToString(h(Page)), log]).to.eql(['idle', []]);
  });

  it('refuses bad input by name', () => {
    expect(() => useTask()).to.throw(TypeError, 'fn must be');
    expect(() => useTask(never, { timeout: '1' })).to.throw(TypeError, 'timeout must be');
    expect(() => useTask(never, { signal: AbortSignal.abort() })).to.throw(TypeError, 'signal must be left out');
    expect(() => useTask(never, { keepPrevious: 1 })).to.throw(TypeError, 'keepPrevious must be');
    expect(() => useTask(never, { mode: 'enqueue' })).to.throw(TypeError, 'mode must be');
    expect(() => useTask(never, { concurrency: 2 })).to.throw(TypeError, 'concurrency must be');
    expect(() => useTask(never, { throwOnError: 1 })).to.throw(TypeError, 'throwOnError must be');
    expect(() => useTaskEffect(never, [], { throwOnError: 1 })).to.throw(TypeError, 'throwOnError must be');
    expect(() => useTaskEffect(Promise.resolve())).to.throw(TypeError, 'work must be');
    expect(() => useTaskEffect(never, 1)).to.throw(TypeError, 'deps must be');
    expect(() => cancelable()).to.throw(TypeError, 'propsMapper must be');
    expect(() => cancelable(never)()).to.throw(TypeError, 'component must be');
  });
});
