// node examples/sse-proxy.js [UPSTREAM_URL] [--port N] [--idle MS] [--drain MS]
//
// Relays server-sent events, by default from a ticker of its own. A slow client holds its upstream back, one that
// leaves closes it, and a silent upstream is given up. At SIGTERM or Ctrl-C it stops accepting, drains, and exits.
import { createServer } from 'node:http';
import {
  CPromise,
  currentScope,
  E_REASON_CANCELED,
  forEach,
  iterate,
  once,
  produce,
  taskGroup,
  TimeoutError,
} from 'cpromise';
import { cpFetch } from 'cpromise/fetch';
import { forRequest } from 'cpromise/node';
import { readArguments } from './arguments.js';
import { serve } from './serve.js';

const { url, port, idle, drain } = readArguments({ port: 0, idle: 30_000, drain: 5000 });
const HEADERS = { 'content-type': 'text/event-stream', 'cache-control': 'no-cache' };
const LONGEST_EVENT = 2 ** 20;

/** The events of an upstream, each whole, so that one of our own can follow any of them. */
function eventsOf(upstream, lastId) {
  return produce(function* readUpstream(emit) {
    const headers = { accept: 'text/event-stream', ...(lastId && { 'last-event-id': lastId }) };
    const response = yield* CPromise.timeout(() => cpFetch(upstream, { headers }), idle);
    const chunks = iterate(response.body ?? []);
    if (!response.ok) throw new Error(`the upstream answered ${response.status}`);
    const decoder = new TextDecoder();
    let rest = '';
    // The limit is on each read, so the time that a slow client takes does not count.
    for (let step; !(step = yield* chunks.next().timeout(idle)).done;) {
      const events = (rest + decoder.decode(step.value, { stream: true })).split(/\r?\n\r?\n|\r\r/);
      rest = events.pop();
      for (const event of events) yield* emit(`${event}\n\n`);
      if (rest.length > LONGEST_EVENT) throw new Error('the upstream sent an event that is too long');
    }
  });
}

function lastWords(error) {
  if (error instanceof TimeoutError) return 'the upstream is silent';
  return CPromise.isCanceledError(error) ? 'the proxy is stopping' : 'the upstream has failed';
}

function* relay(upstream, request, response) {
  response.writeHead(200, HEADERS).flushHeaders();
  try {
    yield* forEach(eventsOf(upstream, request.headers['last-event-id']), function* (event) {
      if (!response.write(event)) yield* once(response, 'drain');
    });
  } catch (error) {
    response.write(`event: error\ndata: ${lastWords(error)}\n\n`);
    throw error;
  } finally {
    response.end();
  }
}

function* tick(response) {
  response.writeHead(200, HEADERS);
  for (let n = 1; ; n++) {
    response.write(`data: ${n}\n\n`);
    yield* CPromise.delay(1000);
  }
}

await CPromise.from(function* proxy() {
  const upstream = url ?? (yield* serve((_, response) => forRequest(response, () => tick(response))));
  const clients = yield* currentScope().use(() =>
    taskGroup({ onError: error => console.error(`relay: ${error.message}`) }),
  );
  let isDraining = false;

  const server = createServer((request, response) => {
    // A connection that was open already may still bring a request.
    if (isDraining) return response.writeHead(503, { connection: 'close' }).end();
    clients.spawn(function* client() {
      yield* forRequest(response, () => relay(upstream, request, response)).catch(error => {
        // The client has left, which is no failure.
        if (!CPromise.isCanceledError(error, E_REASON_CANCELED)) throw error;
      });
      // The drain is to wait until the last bytes are out.
      if (!response.closed) yield* once(response, 'close');
    });
  });
  currentScope().defer(() => server.close().closeAllConnections());
  yield* once(server.listen(port, '127.0.0.1'), 'listening');
  const stop = CPromise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
  console.log(`listening on http://127.0.0.1:${server.address().port}`);

  yield* stop;
  isDraining = true;
  server.close();
  console.log(`draining, with ${clients.size} connected`);
  yield* clients.drain(drain);
});
console.log('stopped');
