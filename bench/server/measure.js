// Measures a loopback server, once for each message from turns.js. Arguments: PEER requests|stall
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate as soon, setTimeout as later } from 'node:timers/promises';
import { LIMIT_MS } from '../jobs.js';
import { cpuTimeSinceLast, longestStall, sleepThread, takeSamples, until } from '../sample.js';
import { HANDLERS, KEYS } from './handlers.js';

const [peerName, jobName] = process.argv.slice(2);
const client = fork(new URL('client.js', import.meta.url));
process.on('disconnect', () => process.exit());

/** Serves the requests of `load` with a handler that uses `lookUp` under a limit of `ms`. */
async function serve(lookUp, ms, load) {
  const handle = HANDLERS[peerName](lookUp, ms);
  const server = createServer((_, response) =>
    handle(response).catch(error => response.writeHead(504).end(error.name)),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  client.send({ port: server.address().port, ...load });
  const [answered] = await once(client, 'message');
  server.close();
  assert.equal(answered, load.connections * load.count);
}

/** Requests for each second of the server's CPU time. Each lookup answers in the next turn of the event loop. */
async function requests() {
  const load = { connections: 50, count: 60, atOnce: 1, expected: KEYS.join() };
  await serve((key, signal) => soon(key, { signal }), LIMIT_MS, load);
  return (1000 * load.connections * load.count) / cpuTimeSinceLast();
}

/** The longest stall, in milliseconds, when all requests time out at once. No lookup answers. */
async function stall() {
  const DUE_MS = 8000;
  const load = { connections: 200, count: 100, atOnce: 100, expected: 'TimeoutError' };
  let [started, isOver] = [0, false];
  const lookUp = (key, signal) => (started++, later(LIMIT_MS, key, { signal }));
  const began = performance.now();
  const serving = serve(lookUp, DUE_MS, load).finally(() => (isOver = true));
  await until(() => started === load.connections * load.count * KEYS.length);
  assert.ok(performance.now() - began < DUE_MS, 'the first limit ran out before the last request came');
  globalThis.gc();
  sleepThread(DUE_MS);
  const ms = await longestStall(() => isOver);
  await serving;
  return ms;
}

// Node's HTTP code takes longer to warm up than a job does.
await takeSamples({ requests, stall }[jobName], 3000);
