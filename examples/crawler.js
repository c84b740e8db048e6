// node examples/crawler.js [URL]
//
// Crawls one site, by default a small one of its own. Nothing calls `process.exit`: after the last page, and after a
// Ctrl-C, the program ends because nothing is left open.
import { channel, CPromise, currentScope, forEach, limiter, once, taskGroup } from 'cpromise';
import { cpFetch } from 'cpromise/fetch';
import { readArguments } from './arguments.js';
import { serveSite } from './crawler-site.js';

const { url } = readArguments();
const WORKERS = 4;
const MOST_PAGES = 500;
const MOST_ATTEMPTS = 5;
const PAGE_MS = 10_000;

const run = limiter({ rate: 10, per: 200 });
const counts = { found: 0, done: 0, failed: 0, refused: 0 };
let backOffs = 0;

function drawProgress() {
  const { found, done, failed, refused } = counts;
  const line = `${done} of ${found} pages, ${failed} failed, ${refused} refused${backOffs ? ', paused' : ''}`;
  process.stdout.write(process.stdout.isTTY ? `\r\x1b[K${line}` : `${line}\n`);
}

/** Holds all requests for `ms`, or until a later 429 has had its time. */
function* backOff(ms) {
  backOffs++;
  run.pause();
  drawProgress();
  yield* CPromise.delay(ms);
  if (!--backOffs) run.resume();
}

/** Gives the links of a page, or nothing if the site has asked us to wait. */
function* load(page, workers) {
  currentScope().timeout(PAGE_MS);
  const response = yield* cpFetch(page, { redirect: 'manual' });
  const { status, headers } = response;
  if (status === 429) {
    counts.refused++;
    // As a child of this page it would be canceled if the page failed, and nothing would resume the limiter.
    workers.spawn(backOff(1000 * (Number(headers.get('retry-after')) || 1)));
  }
  const text = yield* response.text();
  if (status === 429) return;
  if (status >= 400) throw new Error(`status ${status}`);
  return status >= 300
    ? [headers.get('location') ?? '']
    : Array.from(text.matchAll(/href="([^"]*)"/g), ([, href]) => href);
}

function* crawl() {
  const start = new URL(url ?? (yield* serveSite()));
  // The workers are its senders too, so with a limit all of them could come to wait for room.
  const pages = channel({ capacity: Infinity });
  const seen = new Set();

  function add(href, base) {
    if (!URL.canParse(href, base) || seen.size === MOST_PAGES) return;
    const page = Object.assign(new URL(href, base), { hash: '' });
    if (page.origin !== start.origin || seen.has(page.href)) return;
    counts.found = seen.add(page.href).size;
    pages.trySend({ page, attempt: 1 });
  }

  function* visit({ page, attempt }) {
    try {
      const links = yield* run(() => load(page, workers));
      if (!links && attempt < MOST_ATTEMPTS) return pages.trySend({ page, attempt: attempt + 1 });
      if (!links) throw new Error('refused too often');
      for (const href of links) add(href, page);
    } catch {
      currentScope().throwIfCanceled();
      counts.failed++;
    }
    if (++counts.done === counts.found) pages.close();
    drawProgress();
  }

  const workers = yield* currentScope().use(() => taskGroup());
  add(start);
  for (let worker = 0; worker < WORKERS; worker++) workers.spawn(() => forEach(pages, visit));
  yield* workers.join();
  return 'finished';
}

const outcome = await CPromise.race([once(process, 'SIGINT').then(() => 'interrupted'), crawl]);
console.log(`${process.stdout.isTTY ? '\n' : ''}${outcome} after ${counts.done} pages`);
if (outcome === 'interrupted') process.exitCode = 130;
