// A page in Chromium, with a loopback server whose requests a spec answers by hand.
import { text } from 'node:stream/consumers';
import { build } from 'esbuild';
import { launchChromium } from './chromium.js';
import { errors } from './index.js';
import { ROOT } from './process.js';
import { serve, until } from './server.js';

const HTML = '<!doctype html><link rel="icon" href="data:,"><div id="app"></div><script src="/app.js"></script>';

/** Bundles `files`, a record of names and sources, from `./main.js` on. Packages are looked for in `nodePaths` too. */
async function bundle(files, nodePaths) {
  const inMemory = {
    name: 'in-memory',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^\.\// }, ({ path }) => (path in files ? { path, namespace: 'app' } : undefined));
      onLoad({ filter: /./, namespace: 'app' }, ({ path }) => ({
        contents: files[path],
        loader: 'jsx',
        resolveDir: ROOT,
      }));
    },
  };
  const options = { bundle: true, write: false, jsx: 'automatic', conditions: ['module', 'development'], nodePaths };
  return (await build({ ...options, entryPoints: ['./main.js'], plugins: [inMemory] })).outputFiles[0].text;
}

/** Gives the specs of the enclosing `describe` a function that opens an app. What its page logs as an error fails them. */
export function useApp(nodePaths = []) {
  let browser, server, page;
  before(async () => (browser = await launchChromium()));
  after(() => browser?.close());
  afterEach(async () => {
    await page?.close();
    await server?.close();
  });

  return async function open(files) {
    const assets = { '/': HTML, '/app.js': await bundle(files, nodePaths) };
    const requests = [];
    server = await serve(async (request, response) => {
      if (request.url in assets) return response.end(assets[request.url]);
      const answer = (body, status = 200) => response.writeHead(status, { 'cache-control': 'no-store' }).end(body);
      const entry = { line: `${request.method} ${request.url}`, answer, isAborted: false };
      response.on('close', () => (entry.isAborted = !response.writableEnded));
      entry.body = await text(request).catch(() => undefined);
      requests.push(entry);
    });
    page = await browser.newPage();
    page.on('pageerror', error => errors.push(error));
    page.on('console', message => {
      const isAboutStatus = message.text().startsWith('Failed to load resource');
      if (['error', 'warning'].includes(message.type()) && !isAboutStatus) errors.push(message.text());
    });
    await page.goto(server.url);
    return {
      page,
      requests,
      /** Waits for the request of that number, from 1, or for the first whose line has that text. */
      async request(which) {
        const find = () =>
          typeof which === 'number' ? requests[which - 1] : requests.find(({ line }) => line.includes(which));
        await until(find);
        return find();
      },
      shows: expected => until(async () => (await page.textContent('output')) === expected),
      button: name => page.getByRole('button', { name }),
    };
  };
}
