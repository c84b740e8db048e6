import { once } from 'node:events';
import { Agent, get, request as httpRequest } from 'node:http';
import http2 from 'node:http2';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import express from 'express';
import { cpFetch } from '../../../../lib/platform/fetch/index.ts';
import { forRequest } from '../../../../lib/platform/node/index.ts';
import { polite } from '../../../support/async-work.js';
import {
  CPromise,
  dirty,
  errors,
  expect,
  failure,
  idle,
  leaky,
  log,
  never,
  sleep,
  sleeper,
  take,
} from '../../../support/index.js';
import { serve, serveRoutes, until } from '../../../support/server.js';

for (const [name, wrap] of Object.entries({
  'node:http': handler => handler,
  Express: handler => express().use(handler),
})) {
  describe(`forRequest with ${name}`, () => {
    let server, tasks, lastSocket;
    async function handle(request, response) {
      lastSocket = request.socket;
      if (request.url === '/late') {
        log.push('waiting');
        await once(response, 'close');
      }
      const answer = function* () {
        response.end('done');
        return yield sleep(10, request.socket);
      };
      tasks.push(forRequest(response, request.url === '/ok' ? answer : sleeper(request.url)));
    }
    beforeEach(async () => {
      tasks = [];
      server = await serve(wrap(handle));
    });
    afterEach(() => server.close());
    const send = (...paths) => {
      const socket = connect(server.port, '127.0.0.1');
      socket.write(paths.map(path => `GET ${path} HTTP/1.1\r\nHost: test\r\n\r\n`).join(''));
      return socket;
    };

    it('is not canceled when the response ends, nor when its keep-alive socket closes later', async () => {
      const agent = new Agent({ keepAlive: true, maxSockets: 1 });
      for (let count = 0; count < 12; count++)
        await once((await once(get(`${server.url}/ok`, { agent }), 'response'))[0].resume(), 'end');
      agent.destroy();
      expect(new Set(await Promise.all(tasks)).size).to.equal(1);
    });

    it('is canceled when the client disconnects, pipelined requests too', async () => {
      const socket = send('/first', '/second');
      await until(() => tasks.length === 2);
      socket.destroy();
      for (const error of await Promise.all(tasks.map(failure)))
        expect(error.message).to.equal('the client disconnected');
      expect(log).to.have.members(['/first', '/second']);
    });

    it('puts no more listeners on a socket for 30 pipelined requests than for two', async () => {
      const countFor = async length => {
        tasks = [];
        const socket = send(...Array(length).fill('/wait'));
        await until(() => tasks.length === length);
        const count = lastSocket.listenerCount('close');
        socket.destroy();
        await Promise.all(tasks.map(failure));
        return count;
      };
      expect(await countFor(30)).to.equal(await countFor(2));
    });

    it('never starts for a client that has left', async () => {
      const socket = send('/late');
      await until(() => log.length);
      socket.destroy();
      await until(() => tasks.length);
      expect([await failure(tasks[0]).then(CPromise.isCanceledError), log]).to.eql([true, ['waiting']]);
      expect(() => forRequest({}, never)).to.throw(TypeError, 'response must be');
    });
  });
}

describe('forRequest, after its work has returned', () => {
  let server;
  afterEach(() => server.close());
  const ask = () => get(server.url).on('error', () => {});

  it('closes the upstream that the work pipes to a client that leaves', async () => {
    const upstream = await serveRoutes();
    server = await serve((_, response) =>
      forRequest(response, function* () {
        Readable.fromWeb((yield cpFetch(`${upstream.url}/partial`)).body)
          .on('error', () => {})
          .pipe(response);
      }).then(() => log.push('returned')),
    );
    const request = ask();
    await once(request, 'response');
    expect(log).to.eql(['returned']);
    request.destroy();
    await upstream.saw('/partial', 'aborted');
    await upstream.close();
  });

  it('reports the cleanup error of what the work had left running', async () => {
    server = await serve((_, response) => forRequest(response, () => log.push(CPromise.from(leaky()))));
    const request = ask();
    await until(() => log.length);
    request.destroy();
    await until(() => errors.length);
    expect(take(errors)).to.eql([dirty]);
  });

  it('lets what it left running go on once the response is complete', async () => {
    server = await serve((_, response) =>
      forRequest(response, () => log.push(CPromise.from(never))).then(() => response.end()),
    );
    await (await once(ask(), 'response'))[0].toArray();
    await server.close();
    expect(log[0].cancel()).to.equal(true);
  });

  it('works for a request that has let go of its socket', async () => {
    server = await serve(async (request, response) => {
      for await (const chunk of request) if (chunk) break;
      log.push(forRequest(response, never));
    });
    const request = httpRequest(server.url, { method: 'POST' }).on('error', () => {});
    request.write('start');
    await until(() => log.length);
    request.destroy();
    expect((await failure(log[0])).message).to.equal('the client disconnected');
  });
});

describe('forRequest with HTTP/2', () => {
  let server, client;
  const responses = [];
  beforeEach(async () => {
    server = http2.createServer((_, response) => responses.push(response)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    client = http2.connect(`http://127.0.0.1:${server.address().port}`);
  });
  afterEach(() => new Promise(resolve => (client.destroy(), server.close(resolve))));
  async function ask(method = 'GET') {
    const stream = client
      .request({ ':path': '/', ':method': method })
      .on('error', () => {})
      .resume();
    await until(() => responses.length);
    return { stream, response: responses.pop() };
  }

  const ways = {
    'resets the stream': stream => stream.close(http2.constants.NGHTTP2_CANCEL),
    'closes the stream with no error': stream => stream.close(),
    'destroys the stream': stream => stream.destroy(),
    'drops the connection': () => client.destroy(),
  };
  const unanswered = {
    'a GET': () => ask(),
    'a HEAD': () => ask('HEAD'),
    'an answer in parts': () => ask().then(asked => (asked.response.write('part'), asked)),
    async 'an upload that is only partly read'() {
      const { stream, response } = await ask('POST');
      stream.write('first');
      await once(response.stream, 'data');
      response.stream.pause();
      stream.write('second');
      await until(() => response.stream.readableLength);
      return { stream, response };
    },
  };
  for (const [way, leave] of Object.entries(ways)) {
    for (const [what, begin] of Object.entries(unanswered)) {
      it(`is canceled, and later never starts, when the client ${way} during ${what}`, async () => {
        const { stream, response } = await begin();
        const task = forRequest(response, never);
        leave(stream);
        expect((await failure(task)).message).to.equal('the client disconnected');
        await failure(forRequest(response, () => log.push('started')));
        expect(log).to.eql([]);
        response.destroy();
      });
    }

    it(`is not canceled when the client ${way} after a whole answer, with its upload still open`, async () => {
      const { stream, response } = await ask('POST');
      const task = forRequest(response, never);
      response.req.resume();
      response.end('done');
      await once(stream, 'end');
      leave(stream);
      await new Promise(resolve => response.stream.on('close', resolve));
      expect([await forRequest(response, 'later'), task.cancel()]).to.eql(['later', true]);
    });
  }

  it('is canceled when the stream is destroyed with the end of the answer unsent', async () => {
    const { stream, response } = await ask();
    const task = forRequest(response, never);
    stream.pause();
    response.end(Buffer.alloc(2 ** 22));
    response.destroy();
    expect((await failure(task)).name).to.equal('CanceledError');
  });

  it('is not canceled by the answer to a HEAD', async () => {
    const { response } = await ask('HEAD');
    const task = forRequest(response, never);
    await once(response.end().stream, 'close');
    expect(task.cancel()).to.equal(true);
  });

  it('is not canceled by the end of its response, nor by another stream', async () => {
    const [own, other] = [await ask(), await ask()];
    const task = forRequest(own.response, never);
    other.stream.close(http2.constants.NGHTTP2_CANCEL);
    await Promise.all([once(own.response.end('done').stream, 'close'), once(other.response.stream, 'close')]);
    await idle();
    expect([await forRequest(own.response, 'later'), task.cancel()]).to.eql(['later', true]);
  });
});

describe('forRequest with a grace', () => {
  const works = {
    'the work': ({ defer, signal }) => (defer(() => log.push('released')), polite('rolled back')({ signal })),
    'what the work has left running': () =>
      void CPromise.from(({ defer }) => (defer(() => log.push('released')), CPromise.from(polite('rolled back')))),
  };
  for (const [name, work] of Object.entries(works)) {
    it(`waits for an async function in ${name} when the client leaves`, async () => {
      const server = await serve((_, response) => {
        expect(() => forRequest(response, work, { grace: -1 })).to.throw(TypeError, 'grace must be');
        forRequest(response, work, { grace: 30_000 });
        response.flushHeaders();
      });
      const [response] = await once(get(server.url), 'response');
      response.destroy();
      await until(() => log.length === 2).finally(server.close);
      expect(log).to.eql(['rolled back', 'released']);
    });
  }
});

describe('the options of forRequest', () => {
  let server;
  afterEach(() => server.close());

  /** Gives the name of the error with which the work has ended, as its client hears it. */
  async function answerWith(options, whileRunning) {
    server = await serve((_, response) => {
      const task = forRequest(response, sleeper('cleaned up'), options);
      task.catch(error => response.end(`${task.label()}: ${error.name}`));
      whileRunning?.();
    });
    return (await fetch(server.url)).text();
  }

  it('limit the work, and leave the response to the handler', async () => {
    expect([await answerWith({ timeout: 5, label: 'report' }), log]).to.eql(['report: TimeoutError', ['cleaned up']]);
  });

  it('cancel it at an abort', async () => {
    const controller = new AbortController();
    const answer = await answerWith({ signal: controller.signal, label: 'report' }, () => controller.abort());
    expect([answer, log]).to.eql(['report: CanceledError', ['cleaned up']]);
  });

  it('start nothing after one', async () => {
    expect([await answerWith({ signal: AbortSignal.abort(), label: 'report' }), log]).to.eql([
      'report: CanceledError',
      [],
    ]);
  });
});
