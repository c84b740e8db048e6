import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { sleep } from './index.js';

const { uptime } = process;

/** Waits until `condition` is true. It gives up before the spec's own time limit does, which would not stop the loop. */
export async function until(condition, seconds = 45) {
  const [end, error] = [uptime() + seconds, new Error(`Still not true after ${seconds} s: ${condition}`)];
  while (!(await condition())) {
    if (uptime() > end) throw error;
    await sleep(2);
  }
}

/** Serves `handler` on loopback. */
export async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const close = () => new Promise(resolve => server.close(resolve).closeAllConnections());
  return { port, url: `http://127.0.0.1:${port}`, close };
}

const BODY = JSON.stringify({ text: 'x'.repeat(989) });

const routes = {
  ok: response => response.end(BODY),
  empty: response => response.writeHead(204).end(),
  gzip: response =>
    response
      .writeHead(200, { 'content-encoding': 'gzip', 'content-length': gzipSync(BODY).length })
      .end(gzipSync(BODY)),
  reset: response => response.destroy(),
  silent() {},
  /** A quarter of the body; `finish` sends the rest. */
  partial: response =>
    response
      .writeHead(200, { 'content-length': BODY.length, 'content-type': 'application/json' })
      .write(BODY.slice(0, 250)),
};

/** A server whose first path segment picks a route above, and which notes what became of each request. */
export async function serveRoutes() {
  const seen = {};
  const responses = {};
  const server = await serve((request, response) => {
    seen[request.url] = 'open';
    responses[request.url] = response;
    response.on('close', () => (seen[request.url] = response.writableFinished ? 'finished' : 'aborted'));
    routes[request.url.split('/')[1]](response);
  });
  return {
    ...server,
    seen,
    body: BODY,
    finish: path => responses[path].end(BODY.slice(250)),
    saw: (path, state) => until(() => seen[path] === state),
  };
}
