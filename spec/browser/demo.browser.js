// npm run test:browser. With SCREENSHOT set to a path, it also saves the picture for the README.
import { readFileSync } from 'node:fs';
import { launchChromium } from '../support/chromium.js';
import { errors, expect, sleep } from '../support/index.js';
import { DEBUG, startNode } from '../support/process.js';
import { until } from '../support/server.js';

describe('the demo, in Chromium', () => {
  let server, browser, page;
  before(async () => {
    server = startNode([...DEBUG, 'examples/demo/server.js'], { timeout: undefined });
    browser = await launchChromium();
    await until(() => server.output.stdout);
  });
  after(async () => {
    await browser?.close();
    server.child.kill('SIGINT');
    expect(await server.result).to.include({ code: 'SIGINT', stderr: '' });
  });
  beforeEach(async () => {
    page = await browser.newPage({ viewport: { width: 1100, height: 660 } });
    page.on('pageerror', error => errors.push(error));
    page.on('console', message => ['error', 'warning'].includes(message.type()) && errors.push(message.text()));
    await page.goto(/http\S+/.exec(server.output.stdout)[0]);
  });
  afterEach(() => page.close());

  const click = name => page.getByRole('button', { name, exact: true }).click();
  const row = (list, name) => page.locator(`#${list} .row`).filter({ has: page.getByText(name, { exact: true }) });
  const reaches = (list, name, state) =>
    row(list, name)
      .and(page.locator(`[data-state=${state}]`))
      .waitFor();
  const progressOf = name =>
    row('tree', name)
      .locator('progress')
      .evaluate(bar => bar.value);
  const result = () => page.locator('#result:not(:empty)').textContent();

  it('stops the subtree of a canceled node, and lets the rest finish', async () => {
    await click('Start');
    await reaches('requests', '/mirror-far', 'aborted');
    await reaches('tree', 'english', 'fulfilled');
    await row('tree', 'subtitles').getByRole('button').click();
    await reaches('tree', 'french', 'canceled');
    await reaches('requests', '/french', 'aborted');
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
    expect(await result()).to.equal('2 of 3 parts');
    await reaches('requests', '/video', 'finished');
  });

  it('pauses, resumes and times out', async () => {
    await click('Start');
    await until(() => progressOf('video'));
    await click('Pause');
    await reaches('tree', 'video', 'paused');
    await page.fill('#limit', '0');
    await click('Set');
    const paused = await progressOf('video');
    await sleep(400);
    expect([await progressOf('video'), await page.textContent('#result')]).to.eql([paused, '']);
    await click('Resume');
    expect(await result()).to.equal('timeout');
    await reaches('requests', '/video', 'aborted');
  });

  it('shows where a job that timed out was waiting, until the next start', async () => {
    await page.fill('#name', '<b>film</b>');
    await click('Start');
    await until(() => progressOf('video'));
    await page.fill('#limit', '0.01');
    await click('Set');
    const stack = await page.locator('#stack:visible').innerText();
    const lines = readFileSync('examples/demo/public/job.js', 'utf8').split('\n');
    expect(stack).to.match(/^TimeoutError: timeout\n {4}at timeout of 10 ms on "<b>film<\/b>"/);
    expect(lines[/at async readFile \(job\.js:(\d+):/.exec(stack)[1] - 1]).to.include('yield* forEach(response.body');
    await click('Start');
    expect(await page.isVisible('#where')).to.equal(false);
  });

  it('renders a label as text', async () => {
    const label = '<img src=x onerror="document.title=1">';
    await page.fill('#name', label);
    await click('Start');
    await reaches('tree', label, 'running');
    expect(await page.locator('img').count()).to.equal(0);
  });

  it('stops a busy loop at a click', async () => {
    await click('Start a busy loop');
    await page.getByText(/^[\d,]+ rounds$/).waitFor();
    await click('Stop the loop');
    expect(await page.getByText(/^Stopped/).textContent()).to.match(/after [\d,]{6,} rounds/);
  });

  it("aborts a body that the browser's fetch is reading", async () => {
    const name = await page.evaluate(() => {
      const reading = window.cpromise.cpFetch('/video?run=body').then(response => response.arrayBuffer());
      return reading
        .progress(value => value > 0.5 && reading.cancel())
        .catch(error => error.name)
        .then(String);
    });
    expect(name).to.equal('CanceledError');
    await until(() =>
      page.evaluate(async () => (await (await fetch('/requests?run=body')).json())[0].state === 'aborted'),
    );
  });
});
