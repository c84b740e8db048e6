import {
  boom,
  CanceledError,
  clock,
  CPromise,
  dirty,
  expect,
  failing,
  failure,
  finish,
  leaky,
  log,
  LONG,
  never,
  rejection,
  sleeper,
  tick,
  untilCanceled,
  useFakeClock,
} from '../../support/index.js';

describe('a chain', () => {
  useFakeClock();
  const canceled = chain => (chain.cancel(), chain);

  it('is canceled up to its source, and runs only rejection and finally handlers', async () => {
    const source = CPromise.delay(LONG);
    const chain = source
      .then(() => log.push('then'))
      .catch(error => log.push(error.name))
      .then(() => log.push('then'))
      .finally((...args) => log.push(args));
    expect(await failure(canceled(chain))).to.equal(await failure(source));
    expect(log).to.eql(['CanceledError', []]);
  });

  it('skips a fulfillment handler that was already due', async () => {
    await CPromise.resolve()
      .then(() => log.push('then'))
      .cancelAndWait();
    expect(log).to.eql([]);
  });

  const recoveries = {
    'a value': () => 'fallback',
    'a settled CPromise': () => CPromise.resolve('fallback'),
    'a settled native promise': async () => 'fallback',
    'a shield': () => CPromise.shield(CPromise.delay(5, 'fallback')),
    *'the result of a generator'() {
      return 'fallback';
    },
  };
  for (const [name, handler] of Object.entries(recoveries)) {
    it(`settles a canceled link with ${name} from its rejection handler`, async () => {
      expect(await finish(canceled(CPromise.delay(LONG).catch(handler)))).to.equal('fallback');
      expect(await finish(canceled(CPromise.delay(LONG).canceled(handler)))).to.equal('fallback');
    });
  }

  it('rejects a canceled link with the error of its rejection handler', async () => {
    for (const handler of [
      () => {
        throw dirty;
      },
      () => CPromise.reject(dirty),
      () => Promise.reject(dirty),
      leaky(),
    ]) {
      expect(await failure(CPromise.delay(LONG).catch(handler).then().cancelAndWait())).to.equal(dirty);
    }
  });

  it('cancels pending work that a rejection handler returns', async () => {
    for (const handler of [() => CPromise.from(sleeper('stopped')), never]) {
      expect(await failure(canceled(CPromise.delay(LONG).catch(handler)))).to.be.instanceOf(CanceledError);
    }
    expect(log).to.eql(['stopped']);
  });

  it('is canceled inside what a handler returned', async () => {
    for (const handler of [() => CPromise.from(sleeper('returned', 5)), sleeper('generator', 5)]) {
      const chain = CPromise.resolve().then(handler);
      await tick();
      await finish(chain.cancelAndWait());
    }
    expect(log).to.eql(['returned', 'generator']);
  });

  it('rejects a link that its own handler cancels', async () => {
    const link = CPromise.resolve().then(() => {
      link.cancel('self');
      return 'value';
    });
    expect((await failure(link)).message).to.equal('self');
  });

  it('runs a generator handler as a task, with the value as its argument', async () => {
    expect(
      await CPromise.resolve(1).then(function* (n) {
        return n + (yield this.spawn(2));
      }),
    ).to.equal(3);
  });

  it('waits for what a finally handler returns, whenever the cancel comes', async () => {
    for (const source of [CPromise.delay(LONG), CPromise.resolve()]) {
      const chain = source.finally(() => CPromise.delay(5).then(() => log.push('cleaned')));
      await tick();
      expect(await rejection(canceled(chain))).to.be.instanceOf(CanceledError);
    }
    expect(log).to.eql(['cleaned', 'cleaned']);
  });

  it('lets work that a finally handler does not return go on', async () => {
    let report;
    await CPromise.delay(LONG)
      .finally(() => void (report = CPromise.delay(5, 'sent')))
      .cancelAndWait();
    expect(await finish(report)).to.equal('sent');
  });

  it('passes outcomes through finally, unless it fails', async () => {
    expect(
      await CPromise.resolve(1)
        .finally(() => 2)
        .finally(),
    ).to.equal(1);
    expect(
      await failure(
        CPromise.reject(boom)
          .finally(() => 2)
          .finally(null),
      ),
    ).to.equal(boom);
    expect(await rejection(CPromise.reject(boom).finally(failing(1, dirty)))).to.equal(dirty);
  });

  it('lets an atomic part finish first', async () => {
    await finish(
      CPromise.delay(10)
        .then(() => log.push('committed'))
        .atomic()
        .then(() => log.push('went on'))
        .cancelAndWait(),
    );
    expect(log).to.eql(['committed']);
  });

  it('canceled() catches cancels and timeouts, and nothing else', async () => {
    expect(
      await finish(
        CPromise.delay(LONG)
          .timeout(1)
          .canceled(error => error.message),
      ),
    ).to.equal('timeout');
    expect(await canceled(CPromise.delay(LONG).canceled())).to.equal(undefined);
    expect(await failure(CPromise.reject(boom).canceled(() => log.push('caught')))).to.equal(boom);
    expect(log).to.eql([]);
  });

  it('delay() passes the value on later', async () => {
    expect([await finish(CPromise.resolve('value').delay(7)), clock.now]).to.eql(['value', 7]);
  });

  it('refuses to resolve a link with itself', async () => {
    const links = [CPromise.resolve().then(() => links[0]), canceled(CPromise.delay(LONG).catch(() => links[1]))];
    for (const error of await Promise.all(links.map(failure)))
      expect(error)
        .to.be.instanceOf(TypeError)
        .with.property('message')
        .match(/itself/);
  });

  it('a link that has recovered is still canceled, and its generator handler got the error', async () => {
    const link = CPromise.delay(LONG).catch(() => 'recovered');
    link.cancel();
    expect([await link, link.isCanceled]).to.eql(['recovered', true]);
    const timedOut = CPromise.timeout(never, 1).canceled(function* (error) {
      return yield error.message;
    });
    expect(await finish(timedOut)).to.equal('timeout');
  });

  for (const [who, fail] of Object.entries({ 'the work itself': steps => steps(), 'a child of it': CPromise.from })) {
    it(`gives the error of work to a chain that ${who} has added, as in a listener`, async () => {
      let chain;
      const job = CPromise.from(function* () {
        yield;
        yield* fail(function* () {
          chain = job.then(String).catch(error => error);
          throw boom;
        });
      });
      await failure(job);
      expect(await chain).to.equal(boom);
    });
  }
});

describe('work that the rejection handler of a canceled chain returns', () => {
  it('is canceled before its next step', async () => {
    const chain = CPromise.from(untilCanceled).catch(function* () {
      yield;
      log.push('second step');
    });
    await chain.cancelAndWait();
    expect([chain.isRejected, log]).to.eql([true, []]);
  });
});
