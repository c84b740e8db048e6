// npm run demo: serves the demo page on loopback. PORT picks the port; by default it is any free one.
import { readFile } from 'node:fs/promises';
import { CPromise, currentScope, wait } from 'cpromise';
import { forRequest, main } from 'cpromise/node';
import { serve } from '../serve.js';

const CHUNK = Buffer.alloc(8192);
const DOWNLOADS = {
  'mirror-near': { chunks: 5 },
  'mirror-far': { chunks: 100 },
  video: { chunks: 60 },
  audio: { chunks: 35 },
  english: { chunks: 20 },
  french: { chunks: 45 },
};
const FILES = {
  '/': ['public/index.html', 'text/html; charset=utf-8'],
  '/style.css': ['public/style.css', 'text/css'],
  '/job.js': ['public/job.js', 'text/javascript'],
  '/page.js': ['public/page.js', 'text/javascript'],
  '/cpromise.min.js': [import.meta.resolve('cpromise/cpromise.min.js'), 'text/javascript'],
};
const MOST_REQUESTS_KEPT = 200;

const requests = [];

function* sendSlowly(response, name, run) {
  const { chunks } = DOWNLOADS[name];
  const entry = { run, name, state: 'open', sent: 0 };
  if (requests.push(entry) > MOST_REQUESTS_KEPT) requests.shift();
  try {
    response.writeHead(200, {
      'content-length': chunks * CHUNK.length,
      'content-type': 'application/octet-stream',
      'cache-control': 'no-store',
    });
    for (let count = 0; count < chunks; count++) {
      yield* CPromise.delay(100);
      response.write(CHUNK);
      entry.sent += CHUNK.length;
    }
    response.end();
  } finally {
    entry.state = response.writableEnded ? 'finished' : 'aborted';
  }
}

function* answer(request, response) {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  const run = searchParams.get('run');
  if (Object.hasOwn(DOWNLOADS, pathname.slice(1))) return yield* sendSlowly(response, pathname.slice(1), run);
  if (pathname === '/requests') return response.end(JSON.stringify(requests.filter(entry => entry.run === run)));
  if (!FILES[pathname]) return response.writeHead(404).end();
  const [path, type] = FILES[pathname];
  const content = yield* wait(readFile(new URL(path, import.meta.url), { signal: currentScope().signal }));
  response.writeHead(200, { 'content-type': type }).end(content);
}

main(function* () {
  const handle = (request, response) =>
    forRequest(response, answer(request, response)).catch(error => {
      if (!CPromise.isCanceledError(error)) console.error(error);
      response.destroy();
    });
  console.log(`The demo is at ${yield* serve(handle, Number(process.env.PORT ?? 0))}/ (Ctrl-C stops it)`);
  yield* CPromise.delay(Infinity);
});
