import { once } from 'node:events';
import http2 from 'node:http2';
import { connect } from 'node:net';
import { expect } from '../../../support/index.js';
import { linesOf, PRELUDE, startProgram } from '../../../support/program.js';
import { until } from '../../../support/server.js';

describe('the graceful shutdown of main', () => {
  const DATABASE = `yield this.use('db', () => say('database closed'));`;
  /** Its handlers go on at SIGUSR2, which is `released`. Nothing waits for the grace, unless a spec lowers it. */
  const SERVER = `
    const released = require('events').once(process, 'SIGUSR2');
    CPromise.configure({ grace: 100_000 });
    const routes = {
      *held(response) { yield released; response.end('rows'); },
      *streamed(response) { response.write('ro'); yield released; response.end('ws'); },
      *stuck() { currentScope().defer(slowly('rolled back')); yield forEver(); },
      *quick(response) { response.end('rows'); },
      *audited(response) { response.end('rows'); CPromise.resolve(released).then(slowly('audited')); },
      *failing() { throw new Error('boom'); },
    };
    function handle(request, response) {
      const name = request.url.slice(1);
      const start = route => forRequest(response, () => (say(name), routes[route](response))).canceled();
      if (name === 'plain') say(name), released.then(() => response.end('rows'));
      else if (name === 'guarded') say('checking'), released.then(() => start('quick'));
      else start(name);
    }
    function listen(protocol = http, handler = handle) {
      const server = protocol.createServer(handler).listen(0, '127.0.0.1', () => say(server.address().port));
      server.keepAliveTimeout = 100_000;
      return server;
    }
    function closing(server) {
      currentScope().onCancel(() => (server.close(), say('closing')));
      return server;
    }`;

  let app, port;
  afterEach(() => app.child.kill('SIGKILL'));

  async function start(body = `${DATABASE} yield once(closing(listen()), 'close');`, options = '') {
    app = startProgram(`${PRELUDE} ${SERVER} main(function* () { ${body} }, ${options});`);
    await app.printed('\n');
    port = parseInt(app.output.stdout);
  }

  /** Sends requests on one connection. `answers` has the status, the `Connection` and the body of each, at its close. */
  function send(...names) {
    const socket = connect(port, '127.0.0.1').on('error', () => {});
    let text = '';
    const ask = name => socket.write(`GET /${name} HTTP/1.1\r\nHost: test\r\n\r\n`);
    names.forEach(ask);
    socket.on('data', chunk => (text += chunk));
    const summary = answer => {
      const [head, body] = answer.split('\r\n\r\n');
      return `${parseInt(head)} ${/^connection: (.*)/im.exec(head)[1]} ${body.replace(/[\d\s]/g, '')}`.trim();
    };
    const answers = new Promise(resolve => socket.on('close', resolve)).then(() =>
      text.split('HTTP/1.1 ').slice(1).map(summary),
    );
    return { socket, ask, answers, got: part => until(() => text.includes(part)) };
  }

  async function stopAfter(text, sign = 'closing') {
    await app.printed(text);
    app.child.kill();
    await app.printed(sign);
  }
  const release = () => app.child.kill('SIGUSR2');
  async function ending() {
    const [code, output, stderr] = linesOf(await app.result);
    return [code, output.slice(1).join(', '), stderr];
  }

  for (const [name, answer] of Object.entries({
    held: '200 close rows',
    streamed: '200 keep-alive rows',
    guarded: '200 close rows',
    plain: '200 close rows',
  })) {
    it(`lets a ${name} request finish, closes its connection, and then the database`, async () => {
      await start(`${DATABASE} const server = closing(listen()), closed = require('events').once(server, 'close');
        this.defer(() => closed); yield forEver();`);
      await send('quick').got('rows');
      const { answers } = send(name);
      await stopAfter(name === 'guarded' ? 'checking' : name);
      release();
      const [code, output, stderr] = await ending();
      expect([await answers, code, output.endsWith('database closed'), stderr]).to.eql([[answer], 143, true, '']);
    });
  }

  it('answers all the requests of a pipeline', async () => {
    await start();
    const { answers } = send('held', 'quick', 'streamed', 'held');
    await stopAfter('streamed\nheld');
    release();
    expect(await answers).to.eql([...Array(3).fill('200 keep-alive rows'), '200 close rows']);
  });

  it('refuses a new request with a 503, though nobody has closed the server or answers it', async () => {
    await start(`${DATABASE} listen(); this.onCancel(() => say('closing')); yield forEver();`);
    const [idle] = [send('quick'), send('held')];
    await idle.got('rows');
    await stopAfter('held');
    idle.ask('quick');
    expect(await Promise.all([idle.answers, send('quick').answers])).to.eql([
      ['200 keep-alive rows', '503 close'],
      ['503 close'],
    ]);
    release();
    expect((await ending())[1].match(/quick/g)).to.have.length(1);
  });

  it('waits for what a request has left running', async () => {
    await start();
    await send('audited').got('rows');
    await stopAfter('audited');
    release();
    expect(await ending()).to.eql([143, 'audited, closing, audited, database closed', '']);
  });

  for (const grace of [0, 100]) {
    it(`cancels a request after a grace of ${grace}, and closes the connection of one that gets no answer`, async () => {
      await start(undefined, `{ grace: ${grace} }`);
      const { answers } = send('stuck');
      await stopAfter('stuck');
      expect([await answers, await ending()]).to.eql([[], [143, 'stuck, closing, rolled back, database closed', '']]);
    });
  }

  it('stops waiting for a client that leaves', async () => {
    await start();
    const { socket } = send('stuck');
    await stopAfter('stuck');
    socket.destroy();
    expect(await ending()).to.eql([143, 'stuck, closing, rolled back, database closed', '']);
  });

  it('lets the others finish when the failure of one request ends the program', async () => {
    await start();
    const { answers } = send('held');
    await app.printed('held');
    const { socket } = send('failing');
    await app.printed('closing');
    socket.destroy();
    release();
    const [code, output, stderr] = await ending();
    expect([await answers, code, output]).to.eql([['200 close rows'], 1, 'held, failing, closing, database closed']);
    expect(stderr).to.include('Error: boom');
  });

  it('gives the cleanup its time after the requests, at a relayed signal', async () => {
    await start(`const clock = require('sinon').useFakeTimers({ toFake: ['setTimeout'] });
      ${DATABASE} closing(listen());
      this.onCancel(() => sleep(20).then(() => (terminate(), sleep(50))).then(() => (clock.tick(99_000), say('later'))));
      yield forEver();`);
    const { answers } = send('held');
    await stopAfter('held', 'later');
    release();
    expect([await answers, await ending()]).to.eql([
      ['200 close rows'],
      [143, 'held, closing, later, database closed', ''],
    ]);
  });

  it('tells an HTTP/2 client to go away, and answers it', async () => {
    await start(`${DATABASE} closing(listen(require('http2'))); yield forEver();`);
    const session = http2.connect(`http://127.0.0.1:${port}`);
    const [stream, goneAway] = [session.request({ ':path': '/held' }), once(session, 'goaway')];
    await Promise.all([stopAfter('held'), goneAway]);
    release();
    expect([(await stream.toArray()).join(''), await ending()]).to.eql([
      'rows',
      [143, 'held, closing, database closed', ''],
    ]);
  });

  it('does not wait for the responses of a program that has no use for forRequest', async () => {
    await start();
    send('plain');
    await stopAfter('plain');
    expect(await ending()).to.eql([143, 'plain, closing, database closed', '']);
  });

  describe('with the database in', () => {
    const serving = `function* () { ${DATABASE} yield once(closing(listen()), 'close'); }`;
    for (const [name, body] of Object.entries({
      'a task that main yields': `yield ${serving};`,
      'a task beside others': `yield [${serving}, forEver()];`,
      'a task that main returns': `return CPromise.from(${serving});`,
    })) {
      it(`${name}, closes that last`, async () => {
        await start(body);
        const { answers } = send('audited');
        await stopAfter('audited');
        release();
        await answers;
        expect(await ending()).to.eql([143, 'audited, closing, audited, database closed', '']);
      });
    }

    it('a returned task that fails, closes that last', async () => {
      await start(
        `return CPromise.from(function* () { ${DATABASE} yield once(listen(), 'request'); say('failing'); throw 1; });`,
      );
      send('audited');
      await app.printed('failing');
      release();
      expect(await ending()).to.eql([1, 'audited, failing, audited, database closed', '1\n']);
    });
  });

  it('does not hold back the release of a job that a request waits for', async () => {
    await start(`${DATABASE} yield once(closing(listen()), 'request');
      yield function* () { yield this.use('lock', () => process.emit('SIGUSR2')); say('locked'); yield forEver(); };`);
    const { answers } = send('held');
    await stopAfter('locked');
    expect(await answers).to.eql(['200 close rows']);
  });

  it('cancels a request with the task of main that has started it', async () => {
    await start(
      `${DATABASE} const [, response] = yield require('events').once(listen(require('http2'), () => {}), 'request');
      const work = CPromise.from(routes.stuck);
      yield (say('stuck'), forRequest(response, work));`,
      '{ grace: 100 }',
    );
    http2
      .connect(`http://127.0.0.1:${port}`)
      .on('error', () => {})
      .request()
      .on('error', () => {});
    await stopAfter('stuck', 'rolled back');
    expect(await ending()).to.eql([143, 'stuck, rolled back, database closed', '']);
  });

  describe('after main has returned', () => {
    it('does the same', async () => {
      await start('closing(listen());');
      const { answers } = send('held');
      await stopAfter('held');
      release();
      expect([await answers, await ending()]).to.eql([['200 close rows'], [143, 'held, closing', '']]);
    });

    it("lets a listener of the program's own finish too", async () => {
      await start(`const server = listen();
        process.once('SIGTERM', () => (server.close(() => sleep(300).then(() => say('own cleanup'))), say('closing')));`);
      send('held');
      await stopAfter('held');
      release();
      expect(await ending()).to.eql([143, 'held, closing, own cleanup', '']);
    });

    it('keeps its releases for the requests that were in flight, and cancels none', async () => {
      await start(
        `${DATABASE} const server = listen(); yield once(server, 'request'); server.close(); say('returning');`,
      );
      send('audited').socket.end();
      await app.printed('returning');
      release();
      expect(await ending()).to.eql([0, 'audited, returning, audited, database closed', '']);
    });
  });
});
