import { expect, sleep } from '../support/index.js';
import { DEBUG, startNode } from '../support/process.js';
import { serve, until } from '../support/server.js';

const crawl = (...args) => startNode([...DEBUG, 'examples/crawler.js', ...args]);
const links = (...hrefs) => hrefs.map(href => `<a href="${href}">link</a>`).join('');
const numbered = count => Array.from({ length: count }, (_, n) => `/${n}`);

describe('examples/crawler.js', () => {
  let site, asked;
  async function serveSite(handler) {
    asked = [];
    site = await serve((request, response) => (asked.push(request.url), handler(request.url, response)));
  }
  afterEach(() => site?.close());

  it('crawls a site of its own through its rate limit, shows its progress, and exits by itself', async () => {
    const { code, stdout, stderr } = await crawl().result;
    expect([code, stderr]).to.eql([0, '']);
    expect(stdout).to.match(/^1 of 3 pages, 0 failed, 0 refused\n[^]*, paused\n/);
    expect(stdout).to.match(/31 of 31 pages, 1 failed, [1-4] refused\nfinished after 31 pages\n$/);
  });

  it('asks for each page once, follows a redirect, and stays on the site', async () => {
    const elsewhere = await serve(() => asked.push('elsewhere'));
    await serveSite((path, response) => {
      if (path === '/away') response.writeHead(302, { location: elsewhere.url }).end();
      else if (path === '/old') response.writeHead(301, { location: '/new' }).end();
      else if (path === '/reset') response.destroy();
      else response.end(links('/', '/#part', '/old', '/away', '/reset', elsewhere.url, 'http://['));
    });
    const { stdout } = await crawl(site.url).result.finally(elsewhere.close);
    expect(asked).to.have.members(['/', '/old', '/away', '/reset', '/new']);
    expect(stdout).to.include('5 of 5 pages, 1 failed');
  });

  it('starts no request while a 429 holds it, and a Ctrl-C then ends it without the wait', async () => {
    await serveSite(async (path, response) => {
      if (path === '/') return response.end(links(...numbered(20)));
      await until(() => asked.length >= 5);
      response.writeHead(429, { 'retry-after': 3600 }).end();
    });
    const { child, output, result } = crawl(site.url);
    await until(() => output.stdout.includes('4 refused, paused'));
    await sleep(500);
    child.kill('SIGINT');
    expect(await result).to.include({ code: 130, stderr: '' });
    expect(asked).to.have.members(['/', ...numbered(4)]);
  });

  it('leaves nothing open at a Ctrl-C with all workers busy, and so exits by itself', async () => {
    await serveSite((path, response) => {
      if (path === '/') response.end(links(...numbered(20)));
      else if (path === '/0') response.write('a body that stalls');
    });
    const { child, result } = crawl(site.url);
    await until(() => asked.length === 5);
    child.kill('SIGINT');
    const stdout = '1 of 21 pages, 0 failed, 0 refused\ninterrupted after 1 pages\n';
    expect([await result, asked.length]).to.eql([{ code: 130, stdout, stderr: '' }, 5]);
  });

  it('goes on after a 429 whose body breaks off', async () => {
    await serveSite((path, response) => {
      if (path === '/') return response.end(links(...numbered(20)));
      if (path !== '/0') return response.end();
      response.writeHead(429, { 'retry-after': 0.3 }).write('slow', () => setTimeout(() => response.destroy(), 50));
    });
    const { code, stdout } = await crawl(site.url).result;
    expect(code).to.equal(0);
    expect(stdout).to.include('21 of 21 pages, 1 failed, 1 refused');
  });
});
