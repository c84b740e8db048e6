// A small site to crawl. Its pages link in circles, one link is broken, and it has a rate limit.
import { CPromise } from 'cpromise';
import { forRequest } from 'cpromise/node';
import { serve } from './serve.js';

const PAGES = 30;
const BURST = 20;
const PENALTY_S = 1;

function pageAt(path) {
  const n = path === '/' ? 1 : Number(/^\/page\/(\d+)$/.exec(path)?.[1]);
  if (!(n <= PAGES)) return;
  const children = [2 * n, 2 * n + 1].filter(child => child <= PAGES).map(child => `/page/${child}`);
  return ['/', `#top`, ...children, ...(n === 7 ? ['/missing'] : [])]
    .map(href => `<a href="${href}">link</a>`)
    .join('');
}

/** Serves the site until the running task ends, and gives its URL. */
export function serveSite() {
  let [allowance, closedUntil] = [BURST, 0];
  return serve((request, response) => {
    if (!allowance) [allowance, closedUntil] = [BURST, Date.now() + 1000 * PENALTY_S];
    if (Date.now() < closedUntil) return response.writeHead(429, { 'retry-after': PENALTY_S }).end();
    allowance--;
    const page = pageAt(request.url);
    forRequest(response, function* () {
      yield* CPromise.delay(30);
      response.writeHead(page ? 200 : 404, { 'content-type': 'text/html' }).end(page);
    });
  });
}
