import { expect } from '../../../support/index.js';
import { linesOf, PRELUDE, startProgram } from '../../../support/program.js';

describe('the end of main, with requests in flight', () => {
  /** Runs a server under `main`, sends it `count` requests, and goes on with `then` once all have been handled. */
  async function serving({ handle, setUp = '', then = 'terminate(); yield forEver();', options = '', count = 1 }) {
    const { result } = startProgram(`${PRELUDE}
      CPromise.configure({ grace: 1000 });
      main(function* () {
        let handled = 0;
        const server = http.createServer((request, response) => {
          const index = handled++;
          ${handle};
          if (handled === ${count}) setTimeout(() => server.emit('busy'), 30);
        });
        const get = () => http.get({ host: '127.0.0.1', port: server.address().port, agent: false }, it => it.resume()).on('error', () => {});
        ${setUp}
        yield once(server.listen(0, '127.0.0.1'), 'listening');
        const clients = Array.from({ length: ${count} }, get);
        yield once(server, 'busy');
        ${then}
      }, ${options});`);
    return linesOf(await result);
  }
  const rollingBack = `forRequest(response, function* () {
    this.onCancel(({ message }) => say(message));
    this.defer(slowly('rolled back'));
    yield forEver();
  })`;

  it('cancels the requests whose time is up, waits for them, and then runs its own defers', async () => {
    const setUp = `this.defer(slowly('own defer'));`;
    expect(await serving({ handle: rollingBack, setUp })).to.eql([143, ['SIGTERM', 'rolled back', 'own defer'], '']);
  });

  it('does the same after a failure', async () => {
    const [code, output, stderr] = await serving({ handle: rollingBack, then: `throw new Error('boom');` });
    expect([code, output]).to.eql([1, ['the program failed', 'rolled back']]);
    expect(stderr.match(/Error: boom/g)).to.have.length(1);
  });

  it('cancels nothing after a success', async () => {
    const handle = `forRequest(response, function* () { yield sleep(200); response.end(); say('answered'); })`;
    expect(await serving({ handle, then: 'server.close();' })).to.eql([0, ['answered'], '']);
  });

  it('waits for a request whose client has just left', async () => {
    const handle = `forRequest(response, function* () {
      this.onCancel(terminate);
      this.defer(() => sleep(200).then(() => say('rolled back')));
      yield forEver();
    })`;
    expect(await serving({ handle, then: 'clients[0].destroy(); yield forEver();' })).to.eql([
      143,
      ['rolled back'],
      '',
    ]);
  });

  it('stops a request that goes on past its response, and what one has left running', async () => {
    const handle = `forRequest(response, function* () {
      response.end();
      const rest = CPromise.from(function* background() { this.defer(slowly('stopped ' + index)); yield forEver(); });
      if (index) yield rest;
    })`;
    const then = `say(dumpTree().match(/^\\w+/gm).includes('background')); terminate(); yield forEver();`;
    const [code, output] = await serving({ handle, then, count: 2 });
    expect([code, output.sort()]).to.eql([143, ['stopped 0', 'stopped 1', 'true']]);
  });

  it('stops a request that belongs to a group or to a task outside the program', async () => {
    const setUp = 'const group = taskGroup();';
    const handle = `index ? group.spawn(() => ${rollingBack}) : CPromise.from(function* () { yield ${rollingBack}; }).canceled()`;
    const [code, output, stderr] = await serving({ handle, setUp, count: 2 });
    expect([code, output]).to.eql([143, ['SIGTERM', 'SIGTERM', 'rolled back', 'rolled back']]);
    expect(stderr).to.not.include('Error');
  });

  it('starts no request that comes while it waits for the others', async () => {
    const handle = `forRequest(response, function* () {
      say('started');
      this.defer(() => (get(), once(server, 'refused')));
      yield forEver();
    }).canceled(() => index && server.emit('refused'))`;
    expect(await serving({ handle })).to.eql([143, ['started'], '']);
  });

  it('prints an error in the cleanup of a request once, and exits with 1', async () => {
    const handle = `forRequest(response, function* () {
      const leaky = function* () { this.defer(() => { throw new Error('dirty ' + index); }); yield forEver(); };
      if (index) CPromise.from(leaky);
      else yield leaky;
    }).catch(() => {})`;
    const [code, , stderr] = await serving({ handle, count: 2 });
    expect([code, stderr.match(/Error: dirty \d/g).sort()]).to.eql([1, ['Error: dirty 0', 'Error: dirty 1']]);
  });

  it('lets a commit finish, and tells only its own request of it', async () => {
    const handle = `forRequest(response, function* () {
      if (index) yield CPromise.commit(() => once(this.signal, 'abort').delay(20));
      yield forEver();
    }).canceled(error => say(index, error.committed))`;
    expect(await serving({ handle, count: 2 })).to.eql([143, ['0 false', '1 true'], '']);
  });

  it('exits at once at a second signal', async () => {
    const handle = `forRequest(response, function* () {
      this.defer(() => (setTimeout(() => process.kill(process.pid, 'SIGINT'), 200), forEver()));
      yield forEver();
    })`;
    expect(await serving({ handle })).to.eql(['SIGINT', [], '']);
  });

  it('waits for the finally of an async function, also in a request that has ended', async () => {
    const handle = `forRequest(response, async ({ signal }) => {
      try { await sleep(40_000, 0, { signal }); } finally { await sleep(300); say('flushed'); }
    }).timeout(index ? Infinity : 1).canceled(() => response.end())`;
    const setUp = `this.defer(() => say('own defer'));`;
    expect(await serving({ handle, setUp })).to.eql([143, ['flushed', 'own defer'], '']);
    expect(await serving({ handle, setUp, count: 2 })).to.eql([143, ['flushed', 'flushed', 'own defer'], '']);
  });

  describe('and a grace', () => {
    const flushing = options => `forRequest(response, async ({ signal, defer }) => {
      defer(() => say('released'));
      try { await sleep(40_000, 0, { signal }); } finally { await sleep(100); say('flushed'); }
    }, ${options})`;
    const options = '{ grace: 1000 }';

    for (const then of ['terminate(); yield forEver();', 'throw 1;']) {
      it(`lends that to a request that has none, after ${then}`, async () => {
        const [, output] = await serving({ handle: flushing(''), then, options });
        expect(output).to.eql(['flushed', 'released']);
      });
    }

    it('leaves a request its own', async () => {
      const [code, [first]] = await serving({ handle: flushing('{ grace: 0 }'), options });
      expect([code, first]).to.eql([143, 'released']);
      expect(await serving({ handle: flushing(options) })).to.eql([143, ['flushed', 'released'], '']);
    });

    it('waits for a resource that a request is still acquiring', async () => {
      const handle = `forRequest(response, ({ use }) => use(({ signal }) => once(signal, 'abort').delay(50), slowly('released')))`;
      expect(await serving({ handle, options })).to.eql([143, ['released'], '']);
    });
  });
});

describe('the end of main, with a resource on its way', () => {
  const acquiring = async (acquire, release, options, end = 'terminate(); yield forEver();') =>
    linesOf(
      await startProgram(`${PRELUDE} main(function* () { this.use(${acquire}, ${release}); ${end} }, ${options});`)
        .result,
    );
  const arrivingAfter = ms => `({ signal }) => once(signal, 'abort').delay(${ms})`;

  it('waits for it under a grace, and for its release however long that takes', async () => {
    const release = `() => sleep(700).then(() => say('unlocked'))`;
    expect(await acquiring(arrivingAfter(20), release, '{ grace: 500 }')).to.eql([143, ['unlocked'], '']);
  });

  it('does the same after a failure', async () => {
    const [code, output] = await acquiring(arrivingAfter(20), `slowly('unlocked')`, '{ grace: 5000 }', 'throw 1;');
    expect([code, output]).to.eql([1, ['unlocked']]);
  });

  it('gives up when the grace has run out, and says so', async () => {
    expect(await acquiring('forEver', 'say', '{ grace: 50 }')).to.eql([
      143,
      [],
      'cpromise: the grace of "anonymous" (50 ms) has run out. It leaves promises that are still pending in "forEver".\n',
    ]);
  });

  it('goes on at once if the acquire fails', async () => {
    const acquire = '({ signal }) => sleep(40_000, 0, { signal })';
    expect(await acquiring(acquire, 'say', '{ grace: 40_000 }')).to.eql([143, [], '']);
  });

  it('waits for it with no option too, in any tree, unless nothing is left that could bring it', async () => {
    expect(await acquiring(arrivingAfter(100), `slowly('unlocked')`, '')).to.eql([143, ['unlocked'], '']);
    const elsewhere = `CPromise.detach(({ use }) => use(sleep(200), slowly('elsewhere'))).cancel(); terminate(); yield forEver();`;
    expect(await acquiring('1', '() => {}', '', elsewhere)).to.eql([143, ['elsewhere'], '']);
    expect(await acquiring('forEver', 'say', '')).to.eql([143, [], '']);
  });

  it('waits for it at a signal that comes after main has returned', async () => {
    const end = `this.use(sleep(200), slowly('unlocked')).cancel(); setTimeout(terminate, 50);`;
    const { result } = startProgram(`${PRELUDE} main(function* () { ${end} });`);
    expect(linesOf(await result)).to.eql([143, ['unlocked'], '']);
  });

  it('finishes a release that has begun, even with a grace of 0', async () => {
    const end = `yield CPromise.timeout(({ use }) => use(sleep(20), () => (terminate(), sleep(200).then(() => say('unlocked')))), 1).canceled(); yield forEver();`;
    expect(await acquiring('1', '() => {}', '{ grace: 0 }', end)).to.eql([143, ['unlocked'], '']);
  });
});

describe('the end of main, with a promise that its cancel has left', () => {
  const ending = async body => linesOf(await startProgram(`${PRELUDE} main(function* () { ${body} });`).result);

  it('waits for it, after a failure too, and reports its error', async () => {
    const writing = `sleep(200).then(() => { say('written'); throw new Error('disk full'); })`;
    const [code, output, stderr] = await ending(`terminate(); yield ${writing};`);
    expect([code, output, stderr.match(/Error: disk full/g).length]).to.eql([143, ['written'], 1]);
    expect((await ending(`CPromise.from(${writing}); throw 1;`)).slice(0, 2)).to.eql([1, ['written']]);
  });

  it('gives it up after the time of the setting, and says so', async () => {
    const [code, , stderr] = await ending(`CPromise.configure({ grace: 50 }); terminate(); yield sleep(40_000);`);
    expect([code, /^cpromise: the grace of .* \(50 ms\) has run out.*\n$/.test(stderr)]).to.eql([143, true]);
  });

  it('exits at once if nothing is left that could settle it', async () => {
    const body = `CPromise.configure({ grace: Infinity }); terminate(); yield new Promise(() => {});`;
    expect(await ending(body)).to.eql([143, [], '']);
  });
});
